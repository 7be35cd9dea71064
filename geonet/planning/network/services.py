"""Where each mode of a leg runs, and how far: from the roads, and from the lanes table."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray
from geonet.roads.cells import Cells
from geonet.study.settings.transport import Mode

FIGURES = ("unit_cost", "distance_km", "duration_h", "min_flow", "max_flow")
FIGURES_AND_CHARGES = (*FIGURES, "fixed_cost", "min_if_used")


@dataclass(frozen=True, eq=False)
class Service:
    """One mode on a leg, or all those that are priced by the shipment. A row for each origin."""

    name: str
    cells: Cells  # NaN where the length is not known
    runs: BoolArray
    contract: FloatArray | None  # listed unit costs; NaN elsewhere

    @property
    def km(self) -> FloatArray:
        """Of each lane."""
        return self.cells.distance_km

    @property
    def hours(self) -> FloatArray:
        """On the way, with any at terminals."""
        return self.cells.duration_h

    @property
    def is_unpriced(self) -> BoolArray:
        """Where it runs without a listed price."""
        return self.runs if self.contract is None else self.runs & np.isnan(self.contract)


def service_of(
    name: str,
    mode: Mode,
    is_open: BoolArray,
    lanes: pd.DataFrame,
    measure: Callable[[str, BoolArray], Cells],
    cruising_kph: float,
) -> Service:
    """The mode where it `is_open`, and on the listed `lanes`, of which the later wins.

    `measure` gives a network's cells, for at least the lanes that are marked.
    """
    at = lanes["row"].to_numpy(), lanes["column"].to_numpy()
    is_usable = lanes[list(FIGURES_AND_CHARGES)].notna().any(axis=1).to_numpy()
    needs_roads = is_open.copy()
    needs_roads[at] = is_usable & lanes["distance_km"].isna().to_numpy()
    cells = _with_listed_lengths(measure(mode.network, needs_roads), lanes, cruising_kph)
    cells = _with_times(cells, mode, lanes)
    km = cells.distance_km
    is_in_range = (km >= mode.min_distance_km) & (km <= (mode.max_distance_km or np.inf))
    runs, price = is_open & is_in_range, lanes["unit_cost"].to_numpy()
    is_named, is_priced = (lanes["mode"] != "").to_numpy(), ~np.isnan(price)
    # A price without a mode is the lane's only one, and stands under the first mode.
    takes_price = is_named | lanes["is_first_mode"].to_numpy()
    is_measured = is_in_range[at] | (is_named & ~np.isnan(km[at]))
    runs[at] = is_usable & np.where(is_priced, takes_price, is_measured)
    contract = None
    if is_priced.any():
        contract = np.full(km.shape, np.nan)
        contract[at] = price
    return Service(name, cells, runs, contract)


def _with_listed_lengths(cells: Cells, lanes: pd.DataFrame, cruising_kph: float) -> Cells:
    lanes = lanes[lanes["distance_km"].notna()]
    if lanes.empty:
        return cells
    at, cells = (lanes["row"], lanes["column"]), Cells._make(each.copy() for each in cells)
    cells.distance_km[at] = lanes["distance_km"]
    cells.duration_h[at] = lanes["distance_km"] / cruising_kph
    cells.estimated[at] = cells.overseas[at] = False
    return cells


def _with_times(cells: Cells, mode: Mode, lanes: pd.DataFrame) -> Cells:
    lanes = lanes[lanes["duration_h"].notna()]
    if not (mode.speed_kph or mode.terminal_h or len(lanes)):
        return cells
    on_the_way = cells.distance_km / mode.speed_kph if mode.speed_kph else cells.duration_h
    hours = on_the_way + mode.terminal_h
    hours[lanes["row"], lanes["column"]] = lanes["duration_h"]
    return cells._replace(duration_h=hours)


def listed_between(
    lanes: pd.DataFrame | None, origins: pd.DataFrame, destinations: pd.DataFrame
) -> pd.DataFrame:
    """The listed lanes between two tables of places, with their `row` and `column` in them."""
    if lanes is None:
        none = np.empty(0, dtype=np.int64)
        texts = dict.fromkeys(("mode", "product", "origin_type"), pd.Series(none, dtype="str"))
        figures = dict.fromkeys(FIGURES_AND_CHARGES, none * 0.0)
        return pd.DataFrame(texts | {"row": none, "column": none} | figures)
    found = {}
    for name, end, places in (("row", "origin", origins), ("column", "destination", destinations)):
        ids, kinds = lanes[end].cat, lanes[f"{end}_type"].cat
        position = np.full((len(kinds.categories) + 1, len(ids.categories)), -1)
        at = kinds.categories.get_indexer(places["type"]), ids.categories.get_indexer(places["id"])
        position[at] = np.arange(len(places))
        found[name] = position[kinds.codes, ids.codes]
    is_between = (found["row"] >= 0) & (found["column"] >= 0)
    return lanes[is_between].assign(**{name: at[is_between] for name, at in found.items()})

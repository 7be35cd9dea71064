"""The solver's options: each piece of each facility's cost, in each year, within its limits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.planning.network.network import Network
from geonet.planning.network.site_costs import CO2, SITE_COMPONENTS
from geonet.solver.problem import Options


@dataclass(frozen=True, eq=False)
class SiteOptions:
    """Options at cash cost, with what else is known of each."""

    options: Options
    row: IntArray  # in the network's sizes; -1 for the origin of unserved demand
    fixed_co2: FloatArray
    unit_co2: FloatArray
    constant: float  # closing costs, which the options of existing sites take back


def site_options(
    network: Network, most_periods: FloatArray, least_periods: FloatArray
) -> SiteOptions:
    """The options. A year's throughput may reach `most_periods` times a period's capacity."""
    pieces, sizes, horizon = network.pieces, network.sizes, network.horizon
    start, end, kept = _ranges(network)
    piece = np.flatnonzero(kept & sizes["may_open"].to_numpy()[pieces.row])
    row = pieces.row[piece]
    years, discount = horizon.years[:, None], horizon.discount[:, None]
    capacity = sizes["capacity"].fillna(np.inf).to_numpy()[row] * most_periods[:, None]
    least = sizes["min_throughput"].fillna(0).to_numpy()[row] * least_periods[:, None]
    # A size is never given up for a cheaper one, so its cost can be spread over the years.
    spread = discount - np.append(horizon.discount[1:], 0)[:, None]
    cash = slice(len(SITE_COMPONENTS))
    closing = sizes[sizes["is_existing"]].groupby("site")["closing_cost"].max().fillna(0)
    opening = sizes["opening_cost"].fillna(0).mask(sizes["is_built"], 0.0)
    change = (opening - sizes["site"].map(closing).fillna(0)).to_numpy()
    columns = {
        "site": sizes["site"].to_numpy()[row],
        "stage": np.arange(horizon.stages)[:, None],
        "fixed": pieces.fixed[piece, cash].sum(axis=1) * years * discount + change[row] * spread,
        "unit": pieces.unit[piece, cash].sum(axis=1) * discount,
        "low": np.maximum(start[piece] * years, least),
        "high": np.minimum(end[piece] * years, capacity),
        "row": row,
        "fixed_co2": pieces.fixed[piece, CO2] * years,
        "unit_co2": pieces.unit[piece, CO2],
    }
    shape = (horizon.stages, len(piece))
    table = pd.DataFrame({name: np.broadcast_to(x, shape).ravel() for name, x in columns.items()})
    stage, site = np.meshgrid(
        range(horizon.stages), range(len(network.facilities), network.origins)
    )
    others = dict.fromkeys(columns, 0.0) | {"site": site.ravel(), "stage": stage.ravel()}
    others_table = pd.DataFrame(others | {"high": np.inf, "row": -1}).astype(table.dtypes)
    table = pd.concat([table[table["low"] <= table["high"]], others_table])
    table = table.sort_values(["stage", "site"], kind="stable")
    arrays = {name: np.array(table[name]) for name in columns}
    facts = {name: arrays.pop(name) for name in ("row", "fixed_co2", "unit_co2")}
    return SiteOptions(Options(**arrays), constant=float(closing.sum()), **facts)


def _ranges(network: Network) -> tuple[FloatArray, FloatArray, np.ndarray]:
    """Over what throughput each piece may be used, and which pieces are needed.

    Where a curve is concave, a piece lies above it everywhere else, so it may be used over the
    whole concave stretch. That keeps the relaxation tight. Elsewhere it would underprice.
    """
    pieces, settings = network.pieces, network.settings
    is_first = np.append(True, np.diff(pieces.row) > 0)
    counts_co2 = settings.objective == "co2" or settings.emissions.cap_tonnes is not None
    slopes = [pieces.unit[:, CO2]] if counts_co2 else []
    if settings.objective == "cost":
        cash = pieces.unit[:, : len(SITE_COMPONENTS)].sum(axis=1)
        slopes.append(cash + settings.emissions.price_per_tonne * pieces.unit[:, CO2])
    starts_run = is_first.copy()
    for slope in slopes:
        starts_run[1:] |= np.diff(slope) > 1e-12 * np.abs(slope[1:])
    run, first = np.cumsum(starts_run) - 1, np.flatnonzero(starts_run)
    last = np.append(first[1:], len(run)) - 1
    is_reachable = pieces.start <= network.sizes["capacity_a_year"].to_numpy()[pieces.row]
    # A given cost with a building's CO2 has several pieces, which differ only if that counts.
    is_reachable &= is_first | np.any(
        [np.append(True, np.diff(each) != 0) for each in slopes], axis=0
    )
    return pieces.start[first][run], pieces.end[last][run], is_reachable if slopes else is_first

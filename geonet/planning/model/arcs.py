"""The ways in which goods reach a site: from a plant, from another site, or from its own stock."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.legs import Leg
from geonet.planning.network.network import Network
from geonet.study import limits

# Each arc's columns, with the value that they have where they do not apply.
_COLUMNS: dict[str, Any] = {
    "kind": "",  # inbound, transfer, holding, initial (stock), or free (goods where they start)
    "sender": -1,  # a plant for inbound arcs, else a site
    "plant_row": -1,
    "site": -1,
    "product": -1,
    "service": -1,
    "freight": 0.0,  # per unit, as are the next two
    "goods": 0.0,
    "co2_tonnes": 0.0,
    "period": -1,  # in which the goods leave
}


def stocked_origins(network: Network) -> BoolArray:
    """The origins that must be supplied. With no plants, only those that name a supplier."""
    stocked = np.arange(network.origins) < (len(network.shippers) if len(network.plants) else 0)
    stocked[: len(network.sites)] |= (network.sites["supplied_by"] != "").to_numpy()
    return stocked


def supply_arcs(network: Network) -> pd.DataFrame | None:
    """A row for each arc; None if no site needs supply."""
    if not stocked_origins(network).any():
        return None
    periods = network.horizon.periods
    steady = _table([*_from_plants(network), *_between_sites(network)])
    limits.require_within(
        "The study", len(steady) * periods, limits.ROWS, "supply lanes over all periods"
    )
    arcs = steady.loc[steady.index.repeat(periods)].assign(
        period=np.tile(np.arange(periods), len(steady))
    )
    return pd.concat([arcs, _table(list(_from_stock(network)))], ignore_index=True)


def _table(parts: list[dict[str, Any]]) -> pd.DataFrame:
    empty = pd.DataFrame(_COLUMNS, index=[0]).head(0)
    frames = [pd.DataFrame(_COLUMNS | part) for part in parts if len(part["site"])]
    return pd.concat([empty, *frames], ignore_index=True)


def _lanes(
    network: Network, leg: Leg, product: int, allowed: BoolArray
) -> Iterator[dict[str, Any]]:
    cargo, handles = network.cargoes[product], network.handles[: len(network.sites), product]
    for number, service in enumerate(leg.services):
        at = np.nonzero(service.runs & allowed & handles & network.sites["may_open_any"].to_numpy())
        if len(at[0]):
            yield {
                "sender": at[0],
                "site": at[1],
                "product": product,
                "service": number,
                "freight": leg.unit_cost(service, cargo, at),
                "co2_tonnes": leg.unit_co2_kg(service, cargo, at) / KG_PER_TONNE,
            }


def _from_plants(network: Network) -> Iterator[dict[str, Any]]:
    rows, sites = network.plant_rows, len(network.sites)
    plant, unit_cost = pd.factorize(rows["id"])[0], rows["unit_cost"].fillna(0).to_numpy()
    for product, name in enumerate(network.demand.products):
        row_of = np.full(len(network.plants), -1)
        for makes in (rows["product"] == "", (rows["product"] == name) | (name == "")):
            row_of[plant[makes]] = np.flatnonzero(makes)
        allowed = network.suppliers(network.plants, True) & (row_of >= 0)[:, None]
        for lanes in _lanes(network, network.inbound, product, allowed):
            row = row_of[lanes["sender"]]
            yield lanes | {"kind": "inbound", "plant_row": row, "goods": unit_cost[row]}
        row = row_of[network.direct_plants]
        own = {"site": sites + np.flatnonzero(row >= 0), "plant_row": row[row >= 0]}
        yield own | {"kind": "free", "product": product, "goods": unit_cost[row[row >= 0]]}
        if not len(network.plants):  # Goods start at the sites that name no supplier.
            starts = np.flatnonzero(
                ~stocked_origins(network)[:sites] & network.handles[:sites, product]
            )
            yield {"kind": "free", "site": starts, "product": product}


def _between_sites(network: Network) -> Iterator[dict[str, Any]]:
    sites = len(network.sites)
    allowed = network.suppliers(network.sites, True) & ~np.eye(sites, dtype=bool)
    allowed &= stocked_origins(network)[:sites]
    for product in range(len(network.demand.products)):
        for lanes in _lanes(network, network.transfer, product, allowed):
            yield lanes | {"kind": "transfer"}


def _from_stock(network: Network) -> Iterator[dict[str, Any]]:
    """Initial stock, and stock carried on wherever supply can run short."""
    sites, horizon = network.sites, network.horizon
    is_stocked = (sites["initial_stock"] > 0).to_numpy()
    can_run_short = network.plant_rows["capacity"].notna().any() or any(
        leg.listed[["min_flow", "max_flow"]].notna().any(axis=None)
        for leg in (network.inbound, network.transfer)
    )
    can_run_short |= any(service.runs.any() for service in network.transfer.services)
    for product in range(len(network.demand.products)):
        handles = network.handles[: len(sites), product] & sites["may_open_any"].to_numpy()
        yield {
            "kind": "initial",
            "site": np.flatnonzero(handles & is_stocked),
            "product": product,
            "period": 0,
        }
        if horizon.periods > 1 and (can_run_short or is_stocked.any()):
            holders = np.flatnonzero(handles & (sites["storage_capacity"] != 0).to_numpy())
            site, period = (
                axis.ravel() for axis in np.meshgrid(holders, range(horizon.periods - 1))
            )
            held = {"kind": "holding", "sender": site, "site": site, "period": period}
            yield held | {"product": product, "freight": holding_cost(network, product)}


def holding_cost(network: Network, product: int) -> float:
    """The cost of carrying one unit into the next period."""
    settings, cargo = network.settings, network.cargoes[product]
    if settings.periods.holding_cost is not None:
        return settings.periods.holding_cost
    value = cargo.value
    if np.isnan(value):
        warehouse = settings.in_currency(settings.warehouse, "warehouse", ("value_per_pallet",))
        value = warehouse.value_per_pallet * cargo.pallets
    return value * settings.periods.holding_rate / network.horizon.per_year

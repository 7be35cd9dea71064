"""The ways in which goods reach a facility: made there, sent by another, or from its own stock."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.network import Network
from geonet.study import limits

SENT = ("inbound", "transfer")  # from a plant, and from a site
# Each arc's columns, with the value that they have where they do not apply.
_COLUMNS: dict[str, Any] = {
    "kind": "",  # one of SENT, make, output (of recipes), holding, initial (stock) or free
    "sender": -1,
    "plant_row": -1,
    "site": -1,  # the facility that the goods reach
    "product": -1,
    "service": -1,
    "freight": 0.0,  # per unit, as are the next three
    "goods": 0.0,
    "duty": 0.0,
    "co2_tonnes": 0.0,
    "period": -1,  # in which the goods leave
}


def supply_arcs(network: Network) -> pd.DataFrame | None:
    """A row for each arc; None if no site needs supply."""
    if not network.stocked.any():
        return None
    periods, starts = network.horizon.periods, _table(list(_starts(network)))
    has_goods = network.takes & (network.facilities["type"] == "site").to_numpy()[:, None]
    has_goods[starts["site"], starts["product"]] = True
    steady = pd.concat([starts, _table(list(_lanes(network, has_goods)))], ignore_index=True)
    limits.require_within(
        "The study", len(steady) * periods, limits.ROWS, "supply lanes over all periods"
    )
    arcs = steady.loc[steady.index.repeat(periods)].assign(
        period=np.tile(np.arange(periods), len(steady))
    )
    stock = _from_stock(network, has_transfers=(steady["kind"] == "transfer").any())
    return pd.concat([arcs, _table(list(stock))], ignore_index=True)


def _table(parts: list[dict[str, Any]]) -> pd.DataFrame:
    empty = pd.DataFrame(_COLUMNS, index=[0]).head(0)
    frames = [pd.DataFrame(_COLUMNS | part) for part in parts if len(part["site"])]
    return pd.concat([empty, *frames], ignore_index=True)


def _starts(network: Network) -> Iterator[dict[str, Any]]:
    """Where goods come from. A plant's row for a product replaces its row without one."""
    rows = network.plant_rows
    plain = rows[rows["recipe"] == ""]
    for product, name in enumerate(network.demand.products):
        own = plain[plain["product"].isin(["", name]) | (name == "")]
        own = own.drop_duplicates("row", keep="last").query("may_open")
        made = {"site": own["site"].to_numpy(int), "plant_row": own.index.to_numpy()}
        yield made | {"kind": "make", "product": product, "goods": own["unit_cost"].fillna(0).array}
        makers = rows["site"][(network.recipes[:, product] > 0) & rows["may_open"]]
        yield {"kind": "output", "site": makers.unique(), "product": product}
        is_free = (
            ~network.stocked[: len(network.sites)] & network.takes[network.sites.index, product]
        )
        yield {"kind": "free", "site": np.flatnonzero(is_free), "product": product}


def _lanes(network: Network, has_goods: BoolArray) -> Iterator[dict[str, Any]]:
    leg, senders = network.supply, network.senders
    may_open = network.facilities["may_open_any"].to_numpy(bool)
    may_feed = network.may_feed(senders) & may_open & may_open[senders, None]
    for product in range(len(network.demand.products)):
        allowed = may_feed & has_goods[senders, product, None] & network.takes[:, product]
        for number, service in enumerate(leg.services(product) if allowed.any() else ()):
            if len((at := np.nonzero(service.runs & allowed))[0]):
                yield {
                    "kind": np.where(senders[at[0]] < len(network.sites), "transfer", "inbound"),
                    "sender": senders[at[0]],
                    "site": at[1],
                    "product": product,
                    "service": number,
                    "freight": leg.unit_cost(service, product, at),
                    "duty": leg.unit_duty(product, at),
                    "co2_tonnes": leg.unit_co2_kg(service, product, at) / KG_PER_TONNE,
                }


def _from_stock(network: Network, *, has_transfers: bool) -> Iterator[dict[str, Any]]:
    """Initial stock, and stock carried on wherever supply can differ between periods."""
    sites, horizon = network.sites, network.horizon
    is_stocked = (sites["initial_stock"] > 0).to_numpy()
    lane_rules = network.supply.listed[["min_flow", "max_flow", "min_if_used", "fixed_cost"]]
    may_pay = has_transfers or is_stocked.any() or lane_rules.notna().any(axis=None)
    may_pay |= network.plant_rows["capacity"].notna().any() or network.recipes.any()
    may_pay |= not network.plants["is_free"].all() or bool(network.settings.rules.groups)
    for product in range(len(network.demand.products)):
        takes = network.takes[sites.index, product] & sites["may_open_any"].to_numpy()
        first = {"kind": "initial", "site": np.flatnonzero(takes & is_stocked), "period": 0}
        yield first | {"product": product}
        if horizon.periods > 1 and may_pay and takes.any():
            holders = np.flatnonzero(takes & (sites["storage_capacity"] != 0).to_numpy())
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

"""The most that some best plan makes and sends. The lower these are, the tighter the model."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.planning.network.goods import most_runs
from geonet.planning.network.network import Network


def run_table(network: Network) -> pd.DataFrame:
    """`plant_row, site, period, cost, most`: the runs of each plant's recipes in each period."""
    rows, periods = network.plant_rows, network.horizon.periods
    rows = rows[(rows["recipe"] != "") & rows["may_open"]]
    most = np.empty(0)
    if len(rows):
        recipes = network.recipes[rows.index]
        least_input = np.where(recipes < 0, -recipes, np.inf).min(axis=1)
        # A minimum elsewhere may be met by sending goods here, which must then be used up.
        of_groups = sum(rule.min_throughput or 0 for rule in network.settings.rules.groups)
        of_lanes = network.supply.listed[["min_flow", "min_if_used"]].sum(axis=None)
        pushed = of_lanes + of_groups + network.plant_rows["min_throughput"].sum()
        forced = rows["min_throughput"].fillna(0).to_numpy() + of_groups + pushed / least_input
        most = most_runs(recipes, _demand_from(network)[:, 0], forced * periods)
        most = np.fmin(most, rows["capacity"].to_numpy())
    runs = rows[["site"]].assign(cost=rows["unit_cost"].fillna(0), most=most)
    runs = runs.reset_index(names="plant_row").merge(
        pd.Series(range(periods), name="period"), "cross"
    )
    return runs.astype({"site": int, "plant_row": int})


def _demand_from(network: Network) -> FloatArray:
    """(products, periods): the demand of each period and all later ones."""
    demand = network.demand
    totals = np.asarray(demand.by_commodity.sum(axis=0)).reshape(len(demand.products), -1)
    return np.cumsum(totals[:, ::-1], axis=1)[:, ::-1]


def most_on_arcs(network: Network, arcs: pd.DataFrame, runs: pd.DataFrame) -> FloatArray:
    """Sites throw nothing away, so they take no more than customers want."""
    wanted, is_held = _demand_from(network), (arcs["kind"] == "holding").to_numpy()
    if not is_held.any():
        wanted = wanted - np.pad(wanted[:, 1:], ((0, 0), (0, 1)))
    product, site = arcs["product"].to_numpy(), arcs["site"].to_numpy()
    recipes, first = network.recipes, runs[runs["period"] == 0]
    flows = np.zeros((2, *network.takes.shape))  # the most that each plant's runs use up, and make
    for side, sign in enumerate((-1, 1)):
        amounts = np.maximum(sign * recipes[first["plant_row"]], 0) * first[["most"]].to_numpy()
        np.add.at(flows[side], first["site"].to_numpy(), amounts)
    most = wanted[product, arcs["period"]]
    is_made = arcs["kind"].isin(["make", "output"]).to_numpy()
    most += np.where(is_made, flows[0].sum(axis=0)[product], flows[0][site, product])
    most = np.minimum(most, _supplies(network, arcs, flows[1]))
    if _has_minimums(network):  # Goods may go round in a circle to meet one.
        most[arcs["kind"] == "transfer"] = network.demand.quantity.sum() * network.load_factor
    sizes = network.sizes
    room = sizes["capacity"].fillna(np.inf) + (
        sizes["storage_capacity"].fillna(np.inf) if is_held.any() else 0
    )
    return np.asarray(
        np.minimum(most, room.groupby(sizes["site"]).max().to_numpy()[site]) * (1 + 1e-9)
    )


def _supplies(network: Network, arcs: pd.DataFrame, outputs: FloatArray) -> FloatArray:
    """On each arc from a plant, the most that the plant can have of the product."""
    made = arcs[(arcs["kind"] == "make") & (arcs["period"] == 0)]
    rows = network.plant_rows.loc[made["plant_row"]]
    has = np.zeros(outputs.shape)  # Its sizes exclude each other.
    np.maximum.at(has, (made["site"], made["product"]), rows["capacity"].fillna(np.inf).to_numpy())
    has += outputs
    has[network.takes] = np.inf  # It may pass on what it takes in.
    return np.where(arcs["kind"] == "inbound", has[arcs["sender"], arcs["product"]], np.inf)


def _has_minimums(network: Network) -> bool:
    of_lanes = network.supply.listed[["min_flow", "min_if_used"]] > 0
    of_groups = (rule.min_throughput for rule in network.settings.rules.groups)
    return bool(
        of_lanes.any(axis=None) or (network.sizes["min_throughput"] > 0).any() or any(of_groups)
    )

"""A solution's movements of goods, as a table with their costs and CO2."""

import numpy as np
import pandas as pd

from geonet.core.arrays import spans
from geonet.core.units import KG_PER_TONNE
from geonet.planning.model.arcs import SENT
from geonet.planning.model.formulation import Formulation
from geonet.planning.network.legs import Leg
from geonet.planning.network.network import Network
from geonet.solver.problem import Solution

FLOW_COLUMNS = [
    *("origin", "destination", "quantity", "origin_type", "destination_type", "product", "period"),
    *("mode", "distance_km", "duration_h", "cost", "co2_tonnes", "fuel_litres", "estimated"),
    *("transit_days", "duty"),
]
_AMOUNTS = ["quantity", "cost", "co2_tonnes", "fuel_litres", "duty"]
# For the ledger: the facility that bears a flow, the one that sends it, and the history's mode.
_OWN_COLUMNS = ["component", "facility", "sender", "stage", "label"]


def served_cells(model: Formulation, solution: Solution) -> pd.DataFrame:
    """`service, origin, customer, product, period, quantity`, by number, with unserved demand."""
    demand = model.network.demand
    service, origin, group = np.unravel_index(solution.lanes, model.deliveries.shape)
    by_group = np.argsort(demand.group, kind="stable")
    count = np.bincount(demand.group)
    cell = by_group[spans((np.cumsum(count) - count)[group], count[group])]
    lane = np.repeat(np.arange(len(group)), count[group])
    columns = {
        "service": service[lane],
        "origin": origin[lane],
        "customer": demand.customer[cell],
        "product": demand.product[cell],
        "period": demand.period[cell],
        "quantity": demand.quantity[cell] * solution.share[lane],
    }
    return pd.DataFrame(columns).sort_values(
        ["origin", "customer", "product", "period"], ignore_index=True
    )


def flow_table(network: Network, served: pd.DataFrame, arcs: pd.DataFrame | None) -> pd.DataFrame:
    """The public columns, and those that the ledger needs."""
    parts = []
    for kind in SENT if arcs is not None else ():
        assert arcs is not None
        if len(moves := arcs[arcs["kind"] == kind]):
            start = np.searchsorted(network.senders, moves["sender"])
            moves = moves.assign(start=start, end=moves["site"], facility=moves["site"])
            parts.append(_priced(network, network.supply, moves).assign(component=kind))
    if len(moves := served[served["origin"] < len(network.facilities)]):
        ends = dict.fromkeys(("start", "sender", "facility"), moves["origin"])
        sent = _priced(network, network.outbound, moves.assign(end=moves["customer"], **ends))
        parts.append(sent.assign(component="outbound"))
        if rate := network.settings.rules.return_rate:
            names = {"origin": "destination", "origin_type": "destination_type"}
            back = sent.rename(columns=names | {value: key for key, value in names.items()})
            back[_AMOUNTS] *= rate
            parts.append(back.assign(component="returns", duty=0.0))
    if not parts:
        figures = dict.fromkeys([*_AMOUNTS, "distance_km", "duration_h", "transit_days"], float)
        numbers = dict.fromkeys(("facility", "sender", "stage"), int)
        return pd.DataFrame(columns=FLOW_COLUMNS + _OWN_COLUMNS).astype(figures | numbers)
    return pd.concat(parts, ignore_index=True)


def public_flows(flows: pd.DataFrame) -> pd.DataFrame:
    """Without the ledger's columns. Shipments that differ only in the history's label are one."""
    if flows["label"].nunique() > 1:
        keys = [column for column in FLOW_COLUMNS if column not in _AMOUNTS]
        flows = flows.groupby(keys, as_index=False, sort=False, dropna=False)[_AMOUNTS].sum()
    return flows[FLOW_COLUMNS]


def _priced(network: Network, leg: Leg, moves: pd.DataFrame) -> pd.DataFrame:
    """A row for each move, from the leg's `start` to its `end`, and each mode that it takes."""
    alike = moves.groupby(["service", "product"])
    parts = (_by_mode(leg, service, product, rows) for (service, product), rows in alike)
    rows, horizon, transport = pd.concat(parts), network.horizon, network.settings.transport
    start, end, period = (rows[column].to_numpy() for column in ("start", "end", "period"))
    quantity, co2_kg = rows["quantity"] * rows["share"], rows["quantity"] * rows["co2_kg"]
    discount = horizon.discount[horizon.stage[period]]
    per_litre = {name: transport.mode(name).co2_kg_per_litre for name in rows["mode"].unique()}
    table = rows.assign(
        origin=leg.origins["id"].array[start],
        destination=leg.destinations["id"].array[end],
        quantity=quantity,
        origin_type=leg.origins["type"].array[start],
        destination_type=leg.destinations["type"].array[end],
        product=pd.array(leg.products, dtype="str")[rows["product"].to_numpy()],
        period=pd.array(horizon.labels, dtype="str")[period],
        cost=rows["quantity"] * rows["cost"] * discount,
        co2_tonnes=co2_kg / KG_PER_TONNE,
        fuel_litres=co2_kg / rows["mode"].map(per_litre),
        transit_days=rows["days"],
        duty=quantity * rows["duty"] * discount,
        stage=horizon.stage[period],
    )
    return table[FLOW_COLUMNS + _OWN_COLUMNS[1:]]


def _by_mode(leg: Leg, number: int, product: int, moves: pd.DataFrame) -> pd.DataFrame:
    service, width = leg.services(product)[number], len(leg.destinations)
    lane, lanes = pd.factorize(moves["start"] * width + moves["end"])  # Periods share a lane.
    at = np.divmod(lanes.to_numpy(), width)
    modes = leg.by_mode(service, product, at)
    own = at[0][modes["lane"]], at[1][modes["lane"]]
    modes = modes.assign(
        distance_km=service.km[own],
        duration_h=service.hours[own],
        estimated=service.cells.estimated[own],
        duty=leg.unit_duty(product, own),
    )
    kept = ["start", "end", "sender", "facility", "product", "period", "quantity"]
    return moves[kept].assign(lane=lane).merge(modes, on="lane")

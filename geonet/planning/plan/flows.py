"""A solution's movements of goods, as a table with their costs and CO2."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray, spans
from geonet.core.units import KG_PER_TONNE
from geonet.planning.model.formulation import Formulation
from geonet.planning.network.legs import Leg
from geonet.planning.network.network import Network
from geonet.solver.problem import Solution

FLOW_COLUMNS = [
    *("origin", "destination", "quantity", "origin_type", "destination_type", "product", "period"),
    *("mode", "distance_km", "duration_h", "cost", "co2_tonnes", "fuel_litres", "estimated"),
]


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
    """The public columns, and for the ledger each flow's `component`, `site` and `stage`."""
    parts = []
    if arcs is not None:
        for kind, leg in (("inbound", network.inbound), ("transfer", network.transfer)):
            moves = arcs[arcs["kind"] == kind].rename(
                columns={"sender": "origin", "site": "destination"}
            )
            parts += [
                part.assign(component=kind, site=part["destination"])
                for part in _priced(network, leg, moves)
            ]
    moves = served[served["origin"] < len(network.shippers)].rename(
        columns={"customer": "destination"}
    )
    for part in _priced(network, network.outbound, moves):
        part = part.assign(
            component="outbound", site=part["origin"].where(part["origin_type"] == "site", "")
        )
        parts.append(part)
        if rate := network.settings.rules.return_rate:
            ends = {"origin": "destination", "origin_type": "destination_type"}
            back = part.rename(columns=ends | {value: key for key, value in ends.items()})
            back[["quantity", "cost", "co2_tonnes", "fuel_litres"]] *= rate
            parts.append(back.assign(component="returns"))
    if not parts:
        return pd.DataFrame(columns=[*FLOW_COLUMNS, "component", "site", "stage"]).astype(
            dict.fromkeys(("quantity", "distance_km", "duration_h", "cost", "co2_tonnes"), float)
            | {"stage": int}
        )
    return pd.concat(parts, ignore_index=True)


def _priced(network: Network, leg: Leg, moves: pd.DataFrame) -> Iterator[pd.DataFrame]:
    horizon = network.horizon
    for (number, product), rows in moves.groupby(["service", "product"]):
        service, cargo = leg.services[number], network.cargoes[product]
        at: tuple[IntArray, IntArray] = rows["origin"].to_numpy(), rows["destination"].to_numpy()
        quantity: FloatArray = rows["quantity"].to_numpy()
        stage, co2_kg = (
            horizon.stage[rows["period"]],
            quantity * leg.unit_co2_kg(service, cargo, at),
        )
        yield pd.DataFrame(
            {
                "origin": leg.origins["id"].array[at[0]],
                "destination": leg.destinations["id"].array[at[1]],
                "quantity": quantity,
                "origin_type": leg.origins["type"].array[at[0]],
                "destination_type": leg.destinations["type"].array[at[1]],
                "product": network.demand.products[product],
                "period": pd.array(horizon.labels, dtype="str")[rows["period"].to_numpy()],
                "mode": service.name,
                "distance_km": service.km[at],
                "duration_h": service.hours[at],
                "cost": quantity * leg.unit_cost(service, cargo, at) * horizon.discount[stage],
                "co2_tonnes": co2_kg / KG_PER_TONNE,
                "fuel_litres": co2_kg
                / network.settings.transport.mode(service.name).co2_kg_per_litre,
                "estimated": service.estimated[at],
                "stage": stage,
            }
        )

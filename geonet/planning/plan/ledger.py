"""The ledger: a plan's one table of money and CO2, priced afresh from its flows and sites."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from geonet.planning.network.network import Network
from geonet.planning.network.site_costs import CO2, MEASURES, SITE_COMPONENTS
from geonet.planning.plan.result import COMPONENTS


def ledger_of(
    network: Network,
    flows: pd.DataFrame,
    served: pd.DataFrame,
    arcs: pd.DataFrame | None,
    running: pd.DataFrame,
) -> pd.DataFrame:
    """`site, component, amount, co2_tonnes, year`. `running` has each open site's years."""
    horizon, settings = network.horizon, network.settings
    parts = [flows.rename(columns={"cost": "amount"}), pd.DataFrame(_site_lines(network, running))]

    def add(component: str, origin: pd.Series, period: pd.Series, amount: pd.Series) -> None:
        stage = horizon.stage[period]
        lines = {
            "site": network.site_ids(origin.to_numpy()),
            "stage": stage,
            "component": component,
        }
        parts.append(pd.DataFrame(lines | {"amount": amount.to_numpy() * horizon.discount[stage]}))

    if arcs is not None:
        add("supply", arcs["site"], arcs["period"], arcs["goods"] * arcs["quantity"])
        held = arcs[arcs["kind"] == "holding"]
        add("holding", held["site"], held["period"], held["freight"] * held["quantity"])
    lost = served[served["origin"] >= len(network.shippers)]
    add(
        "unserved",
        lost["origin"],
        lost["period"],
        lost["quantity"] * (settings.rules.unserved_penalty or 0),
    )

    columns = ["site", "component", "stage", "amount", "co2_tonnes"]
    ledger = pd.concat([part.reindex(columns=columns) for part in parts if len(part)])
    ledger = ledger.groupby(columns[:3], as_index=False).sum()
    carbon = ledger.groupby(["site", "stage"], as_index=False)["co2_tonnes"].sum()
    charge = (
        carbon["co2_tonnes"]
        * settings.emissions.price_per_tonne
        * horizon.discount[carbon["stage"]]
    )
    ledger = pd.concat([ledger, carbon.assign(component="carbon", amount=charge, co2_tonnes=0.0)])
    is_kept = (
        (ledger["amount"] != 0) | (ledger["co2_tonnes"] != 0) | (ledger["component"] == "outbound")
    )
    ledger = ledger.assign(
        year=ledger["stage"] + 1, rank=ledger["component"].map(list(COMPONENTS).index)
    )
    ledger = ledger[is_kept].sort_values(["site", "year", "rank"], ignore_index=True)
    return ledger[["site", "component", "amount", "co2_tonnes", "year"]]


def _site_lines(network: Network, running: pd.DataFrame) -> Iterator[dict[str, Any]]:
    horizon, sizes = network.horizon, network.sizes

    def line(
        row: int, component: str, stage: int, amount: float, co2: float = 0.0
    ) -> dict[str, Any]:
        money = np.nan_to_num(amount) * horizon.discount[stage]
        return {
            "site": sizes["id"][row],
            "component": component,
            "stage": stage,
            "amount": money,
            "co2_tonnes": co2,
        }

    for row, stage, throughput in running[["row", "stage", "throughput"]].itertuples(index=False):
        years = horizon.years[stage]
        amounts = network.pieces.at(row, throughput / years) * years
        for name in SITE_COMPONENTS:
            yield line(
                row, name, stage, amounts[MEASURES.index(name)], amounts[CO2] * (name == "space")
            )
    opened = running[~sizes["is_built"].to_numpy()[running["row"]]]
    for row, stage in opened.groupby("row")["stage"].min().items():
        yield line(row, "opening", stage, sizes["opening_cost"][row])
    years_open = running.groupby("site").size()
    for site, rows in sizes[sizes["is_existing"]].groupby("site"):
        if (stage := years_open.get(site, 0)) < horizon.stages:
            yield line(rows.index[0], "closing", stage, rows["closing_cost"].max())

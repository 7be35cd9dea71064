"""The ledger: a plan's one table of money and CO2, priced afresh from its flows and facilities."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from geonet.planning.network.network import Network
from geonet.planning.network.site_costs import CO2, MEASURES, SITE_COMPONENTS
from geonet.planning.plan.decided import Decided
from geonet.planning.plan.result import COMPONENTS

_COLUMNS = ["facility", "component", "stage", "amount", "co2_tonnes"]


def ledger_of(decided: Decided, flows: pd.DataFrame) -> pd.DataFrame:
    """The public columns, and the number of each row's `facility`."""
    network = decided.network
    horizon, settings = network.horizon, network.settings
    parts = [flows.rename(columns={"cost": "amount"})]
    parts.append(flows.assign(component="duties", amount=flows["duty"], co2_tonnes=0.0))
    own = pd.DataFrame([*_running(network, decided.running), *_one_off(network, decided.running)])
    for part in (own, *_by_period(decided)):
        if len(part):
            stage = part["stage"] if "stage" in part else horizon.stage[part["period"]]
            parts.append(part.assign(stage=stage, amount=part["amount"] * horizon.discount[stage]))
    ledger = pd.concat([part.reindex(columns=_COLUMNS) for part in parts if len(part)])
    ledger = ledger.groupby(_COLUMNS[:3], as_index=False).sum()
    carbon = ledger.groupby(["facility", "stage"], as_index=False)["co2_tonnes"].sum()
    price = settings.emissions.price_per_tonne * horizon.discount[carbon["stage"]]
    charge = carbon.assign(component="carbon", amount=carbon["co2_tonnes"] * price, co2_tonnes=0.0)
    ledger = pd.concat([ledger, charge], ignore_index=True)
    ledger = ledger.assign(
        site=network.site_ids(ledger["facility"].to_numpy()),
        plant=ledger["facility"].map(network.plants["id"]).fillna("").astype("str"),
        year=ledger["stage"] + 1,
        rank=ledger["component"].map(list(COMPONENTS).index),
    )
    is_kept = ledger[["amount", "co2_tonnes"]].any(axis=1) | (ledger["component"] == "outbound")
    ledger = ledger[is_kept].sort_values(["site", "plant", "year", "rank"], ignore_index=True)
    return ledger[["site", "component", "amount", "co2_tonnes", "year", "plant", "facility"]]


def _by_period(decided: Decided) -> Iterator[pd.DataFrame]:
    """Amounts that are not yet discounted."""
    network, served, runs = decided.network, decided.served, decided.runs
    lost = served[served["origin"] >= len(network.facilities)]
    penalty = network.settings.rules.unserved_penalty or 0
    yield lost.assign(
        component="unserved", facility=lost["origin"], amount=lost["quantity"] * penalty
    )
    yield runs.assign(
        component="supply", facility=runs["site"], amount=runs["cost"] * runs["quantity"]
    )
    yield decided.lane_charges.assign(component="lane_fixed")
    if (arcs := decided.arcs) is not None:
        held = arcs[arcs["kind"] == "holding"]
        yield held.assign(
            component="holding", facility=held["site"], amount=held["freight"] * held["quantity"]
        )
        yield _goods(arcs, len(network.sites)).assign(component="supply")


def _goods(arcs: pd.DataFrame, sites: int) -> pd.DataFrame:
    """What plants make is booked at the sites that it is sent to, and the rest where it is made."""
    made = arcs[arcs["site"] >= sites].assign(amount=lambda each: each["goods"] * each["quantity"])
    stocks = made.groupby(["site", "product", "period"])[["amount", "quantity"]].sum()
    rate = (stocks["amount"] / stocks["quantity"]).rename("rate")
    sent = arcs[(arcs["kind"] == "inbound") & (arcs["site"] < sites)]
    sent = sent.join(rate, ["sender", "product", "period"])
    sent = sent.assign(facility=sent["site"], amount=sent["rate"] * sent["quantity"])
    passed_on = sent.groupby(["sender", "product", "period"])["amount"].sum()
    kept = stocks["amount"] - passed_on.rename_axis(stocks.index.names).reindex(
        stocks.index, fill_value=0
    )
    kept = kept[kept > 1e-7 * stocks["amount"]].reset_index().rename(columns={"site": "facility"})
    return pd.concat([sent, kept])[["facility", "period", "amount"]]


def _running(network: Network, running: pd.DataFrame) -> Iterator[dict[str, Any]]:
    for site, row, stage, throughput in running[["site", "row", "stage", "throughput"]].itertuples(
        index=False
    ):
        years = network.horizon.years[stage]
        amounts = network.pieces.at(row, throughput / years) * years
        for name in SITE_COMPONENTS:
            is_of_plant = name == "fixed" and site >= len(network.sites)
            figures = amounts[MEASURES.index(name)], amounts[CO2] * (name == "space")
            line = (site, "plant_fixed" if is_of_plant else name, stage, *figures)
            yield dict(zip(_COLUMNS, line, strict=True))


def _one_off(network: Network, running: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """A facility that grows pays the difference between its sizes' opening costs."""
    sizes, running = network.sizes, running.sort_values("stage", kind="stable")
    outlay = running["row"].map(sizes["opening_cost"].fillna(0).mask(sizes["is_built"], 0.0))
    more = outlay - outlay.groupby(running["site"]).shift(fill_value=0.0)
    for site, stage, amount in zip(running["site"], running["stage"], more, strict=True):
        yield dict(zip(_COLUMNS, (site, "opening", stage, amount, 0.0), strict=True))
    years_open = running.groupby("site").size()
    for site, cost in (
        sizes[sizes["is_existing"]].groupby("site")["closing_cost"].max().fillna(0).items()
    ):
        if (stage := years_open.get(site, 0)) < network.horizon.stages:
            yield dict(zip(_COLUMNS, (site, "closing", stage, cost, 0.0), strict=True))

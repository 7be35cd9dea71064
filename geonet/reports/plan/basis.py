"""The slides on what a plan takes for granted. The report and the workbook list every figure."""

from collections.abc import Iterator, Mapping
from typing import Any

from geonet.planning.plan.result import PlanData
from geonet.reports.pages.blocks import Table
from geonet.reports.pages.wording import counted, number
from geonet.reports.phrases import OBJECTIVES, TIES, proof, wording_of
from geonet.reports.plan.breakdowns import assumed_value
from geonet.reports.shown_units import shown_assumptions
from geonet.reports.slides.parts import Slide

_GIVEN = "Given in the study"
# The defaults that move the cost most.
_WEIGHTY = (
    *("units.kg_per_pallet", "transport.shipment_size", "warehouse.turns"),
    *("warehouse.value_per_pallet", "warehouse.cost_of_capital", "sites: rent", "sites: wage"),
)


def basis_slides(plan: PlanData, summary: Mapping[str, Any]) -> Iterator[Slide]:
    """Its scope in words, then the study's own figures and the weightiest defaults."""
    customers, sites = counted(len(plan.customers), "customer"), len(plan.sites)
    title = f"The plan is the best found for {customers} and {counted(sites, 'possible site')}"
    if plan.is_today:
        title = f"Today's network is priced for {customers}, each served as it is now"
    rows = list(_scope(plan, summary))
    yield Slide(title, [[Table(("Subject", "Basis"), rows, text_columns=2)]])
    assumptions = shown_assumptions(plan, wording_of(summary))
    shown = [each for each in assumptions if each.source == _GIVEN or each.key in _WEIGHTY]
    figures = [
        (each.key, each.meaning.replace("`", ""), assumed_value(each), each.source)
        for each in sorted(shown, key=lambda each: each.source != _GIVEN)
    ]
    if figures:
        defaults = sum(each.source != _GIVEN for each in shown)
        title = "The study gives all of the main assumptions"
        if defaults:
            title = f"Defaults stand in for {defaults} of the {len(shown)} main assumptions"
        table = Table(("Setting", "Meaning", "Value", "Source"), figures, text_columns=4)
        everything = f"The report and the workbook list all {len(plan.assumptions)}."
        yield Slide(title, [[table]], everything)


def _scope(plan: PlanData, summary: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    wording, opened = wording_of(summary), len(plan.open_sites)
    yield "Demand", f"{number(summary['demand'])} {wording.flow} {wording.span}."
    modes = set(plan.flows["mode"])
    if "fitted" in modes:
        yield "Freight", "Deliveries are priced by a tariff that was fitted to the freight paid."
    elif plan.is_priced_by_shipment:
        yield "Freight", "Each shipment is priced by its size, its distance and its mode."
    else:
        yield "Freight", "Each lane has one price for a unit, whatever the size of a shipment."
    modelled = len(plan.modelled.intersection(plan.open_sites))
    costs = [
        f"A model of the building prices {counted(modelled, 'open site')}." * bool(modelled),
        f"The study gives the costs of {counted(opened - modelled, 'open site')}."
        * (modelled < opened),
    ]
    if opened:
        yield "Sites", " ".join(filter(None, costs))
    if plan.distance_basis:
        yield "Distances", plan.distance_basis
    if not plan.is_today:
        yield "Aim", f"The plan was chosen for {OBJECTIVES[summary['objective']]}."
        yield "Proof", proof(summary) + f" {TIES}" * bool(summary["gap"])

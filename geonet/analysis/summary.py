"""A plan's headline figures, and what is needed to repeat its run: summary.json."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from geonet.analysis.business_case import business_case
from geonet.core.version import __version__
from geonet.planning.plan.result import PlanData
from geonet.study.study import StudyFacts, study_title

FORMAT_VERSION = 1


def title_of(summary: Mapping[str, Any]) -> str:
    """The study's name, and its scenario's if it has one."""
    return study_title(summary["name"], summary.get("scenario"))


def summary_of(plan: PlanData) -> dict[str, Any]:
    """Plain values only."""
    facts, settings = StudyFacts(plan.study), plan.study.settings
    deliveries = plan.flows[plan.flows["destination_type"] == "customer"]
    measured = deliveries.dropna(subset="distance_km")
    km, quantity = measured["distance_km"].to_numpy(), measured["quantity"].to_numpy()
    case, bills = business_case(plan), (plan.today or plan).bills
    return {
        "format_version": FORMAT_VERSION,
        "name": settings.name,
        "scenario": plan.study.scenario,
        "status": plan.status,
        "total_cost": plan.total_cost,
        "cash_cost": plan.cash_cost,
        "lower_bound": plan.lower_bound,
        "gap": plan.gap,
        "open_sites": plan.open_sites,
        "costs": plan.costs,
        "co2_tonnes": plan.co2_tonnes,
        "seconds": {step: round(seconds, 4) for step, seconds in plan.seconds.items()},
        "objective": settings.objective,
        "objective_value": plan.objective_value,
        "method": plan.method,
        "interrupted": plan.interrupted,
        "currency": settings.units.currency,
        "flow_unit": plan.study.flow_unit,
        "years": facts.years,
        "demand": float(plan.customers["demand"].sum()),
        "unserved": float(plan.customers["unserved"].sum()),
        "mean_distance_km": float(np.average(km, weights=quantity)) if quantity.any() else None,
        "max_distance_km": float(km.max()) if len(km) else None,
        "fuel_litres": float(plan.flows["fuel_litres"].sum()),
        "baseline_cost": plan.baseline_cost,
        "is_today": plan.is_today,
        "business_case": case and case.figures(),
        "freight_bills": None if bills is None else bills[["paid", "modelled"]].sum().to_dict(),
        "is_priced_by_shipment": plan.is_priced_by_shipment,
        "open_plants": plan.plants["id"][plan.plants["open"]].tolist(),
        "area_unit": facts.shown_area,
        "distance_unit": facts.shown_distance,
        "border_saving": plan.border_saving,
        "doubts": [doubt._asdict() for doubt in plan.doubts],
        "notes": list(plan.notes),
        "distance_basis": plan.distance_basis,
        "geonet_version": __version__,
        "inputs": dict(facts.findings.inputs),
        "settings": facts.resolved_settings(),
    }

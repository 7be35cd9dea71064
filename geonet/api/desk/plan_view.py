"""What the page shows of a plan: its map, its figures, and how it differs from a reference."""

from collections.abc import Callable, Iterator
from typing import Any

import pandas as pd

from geonet.analysis.business_case import business_case
from geonet.analysis.compare import moved_customers
from geonet.analysis.footprint import Footprint
from geonet.api.desk.words import plain
from geonet.core.errors import listing
from geonet.core.files import safe_file_stems
from geonet.planning.plan.result import COMPONENTS, PlanData
from geonet.reports.maps.routes import routes_by_mode, routes_data
from geonet.reports.maps.scene import Scene
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.phrases import answer, proof, wording_of
from geonet.reports.plan.today import payback_text

View = dict[str, Any]
_FAR_OFF = 0.1  # of the bill


def plan_view(solved: PlanData | Footprint, reference: Footprint | None) -> tuple[View, Scene]:
    """Without the route lines, which take as long again as the solve."""
    data = solved if isinstance(solved, PlanData) else None
    plan = Footprint.of(solved) if isinstance(solved, PlanData) else solved
    summary, wording = plan.summary, wording_of(plan.summary)
    if reference is not None and wording_of(reference.summary).currency != wording.currency:
        reference = None
    scene = Scene.of([plan], wording, plan.plants)
    scene.add_plan(plan, solved=data)
    if reference is not None:
        scene.add_plan(reference)
    view = {
        "scene": scene.data,
        "lead": answer(summary) + ("" if summary.get("is_today") else f" {proof(summary)}"),
        "doubts": [plain(doubt["message"]) for doubt in summary.get("doubts", ())],
        "notes": list(filter(None, map(plain, summary["notes"]))),
        "figures": _figures(plan, reference, wording),
        "costs": _costs(plan, reference, wording),
        "difference": list(_difference(plan, reference, wording)) if reference else [],
        "sites": _sites(plan, reference, wording, scene.colours),
        "bills": _bills(data, wording) if data is not None and data.is_today else None,
        "case": None if data is None else _case(data, wording),
    }
    return view, scene


def route_view(plan: PlanData, scene: Scene) -> View:
    """The lines that the page adds to the map which it already shows."""
    routes = routes_by_mode(plan)
    return {} if routes is None else routes_data(routes, scene.view)


def _figures(plan: Footprint, reference: Footprint | None, wording: Wording) -> list[View]:
    rows: list[tuple[str, str, Any]] = [
        (f"Total cost {wording.span}", "total_cost", wording.short_money),
        ("Open sites", "open_sites", number),
        ("Mean delivery", "mean_distance_km", wording.distance),
        (f"CO₂ {wording.span}", "co2_tonnes", lambda tonnes: f"{number(tonnes)} t"),
    ]
    now, before = (
        each.summary | {"open_sites": len(each.open_sites)} if each else {}
        for each in (plan, reference)
    )
    return [
        {"key": key, "label": label, "value": write(now[key])}
        | _change(now[key], before.get(key), write)
        for label, key, write in rows
    ]


def _costs(plan: Footprint, reference: Footprint | None, wording: Wording) -> list[View]:
    now, before = plan.summary["costs"], reference.summary["costs"] if reference else {}
    return [
        {"label": label, "value": wording.money(now.get(key, 0)), "amount": now.get(key, 0)}
        | _change(now.get(key, 0), before.get(key, 0) if reference else None, wording.money)
        for key, label in COMPONENTS.items()
        if now.get(key) or before.get(key)
    ]


def _change(now: float | None, before: float | None, write: Callable[[float], str]) -> View:
    if now is None or before is None:
        return {}
    if abs(now - before) <= 1e-9 * abs(before):
        return {"change": "no change", "sign": 0}
    return {"change": signed(write(now - before)), "sign": 1 if now > before else -1}


def _difference(plan: Footprint, reference: Footprint, wording: Wording) -> Iterator[str]:
    extra, moved = plan.total_cost - reference.total_cost, moved_customers(reference, plan)
    is_other_cost = abs(extra) > 1e-9 * reference.total_cost
    if is_other_cost:
        whole = reference.total_cost
        share = f" ({percent(abs(extra) / whole, 2)})" if whole else ""
        how = "more" if extra > 0 else "less"
        yield f"It costs {wording.short_money(abs(extra))}{share} {how}."
        if abs(extra) <= (plan if extra > 0 else reference).doubt:
            yield "That is within the solver's gap, so the two may be as good."
    demand, usual = plan.summary["demand"], reference.summary["demand"]
    if usual and abs(demand - usual) > 1e-6 * usual:
        how = "higher" if demand > usual else "lower"
        yield f"Demand is {percent(abs(demand / usual - 1))} {how}."
    for verb, one, other in (("Opens", plan, reference), ("Closes", reference, plan)):
        only_here = one.sites["open"] & ~one.sites["id"].isin(other.open_sites)
        if only_here.any():
            yield f"{verb} {listing(one.sites['name'][only_here].tolist(), 6)}."
    if len(moved):
        share = percent(moved["demand"].sum() / (demand or 1))
        verb = "changes" if len(moved) == 1 else "change"
        yield f"{counted(len(moved), 'customer')} {verb} site, with {share} of demand."
    elif not is_other_cost and set(plan.open_sites) == set(reference.open_sites):
        yield "The plan is the same."


def _sites(
    plan: Footprint, reference: Footprint | None, wording: Wording, colours: dict[str, str]
) -> list[View]:
    stems, before = safe_file_stems(plan.open_sites), (reference or plan).open_sites
    sites = plan.sites.assign(was_open=plan.sites["id"].isin(before))
    sites = sites.sort_values(
        ["open", "throughput", "was_open", "name"], ascending=[False, False, False, True]
    )
    return [
        {"id": site.id, "name": site.name, "open": site.open, "was_open": site.was_open}
        | (
            {
                "page": f"sites/{stems[site.id]}.html",
                "colour": colours.get(site.id),
                "throughput": number(site.throughput),
                "used": percent(site.utilisation, 0),
                "cost": wording.short_money(site.cost),
            }
            if site.open
            else {}
        )
        for site in sites.itertuples()
    ]


def _bills(today: PlanData, wording: Wording) -> View | None:
    if today.bills is None:
        return None
    names = dict(zip(today.sites["id"], today.sites["name"], strict=True))

    def row(name: str, sums: pd.Series) -> View:
        paid, modelled = float(sums["paid"]), float(sums["modelled"])
        off = signed(percent(modelled / paid - 1 if paid else None))
        return {
            "name": name,
            "paid": wording.money(paid),
            "modelled": wording.money(modelled),
            "off": off,
        }

    sums = today.bills.groupby("site")[["paid", "modelled"]].sum()
    total = sums.sum()
    return {
        "rows": [
            row(names.get(site, site), each)
            for site, each in sums.sort_values("paid", ascending=False).iterrows()
        ],
        "total": row("Total", total),
        "paid": wording.short_money(total["paid"]),
        "is_far_off": bool(abs(total["modelled"] - total["paid"]) > _FAR_OFF * total["paid"]),
    }


def _case(plan: PlanData, wording: Wording) -> list[View] | None:
    if (case := business_case(plan)) is None:
        return None
    span = f"{counted(len(case.years), 'year')} at {percent(case.discount_rate, 0)}"
    return [
        {"label": "Saving a year", "value": wording.short_money(case.saving_a_year)},
        {"label": "One-off costs", "value": wording.short_money(case.one_off)},
        {"label": "Payback", "value": payback_text(case)},
        {"label": f"Worth over {span}", "value": wording.short_money(case.present_worth)},
    ]

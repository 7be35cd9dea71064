"""What the page shows of a plan: its map, its figures, and how it differs from an earlier one.

It is written first. The route lines take as long again as the solve, and the reports far longer.
"""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd

from geonet.analysis.compare import moved_customers
from geonet.analysis.footprint import Footprint
from geonet.core.errors import listing
from geonet.core.files import replacing, safe_file_stems
from geonet.planning.plan.result import COMPONENTS, PlanData
from geonet.planning.plan.routes import route_lines
from geonet.reports.maps.scene import Scene
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.phrases import lead, wording_of
from geonet.service.store import ROUTES, VIEW

_TABLES = ("sites", "customers")
_FOOTPRINT = "footprint.json"


def write_view(plan: PlanData, folder: Path, earlier_folder: Path | None) -> Scene:
    """Also keeps the plan's footprint, for the next what-if to be set against."""
    footprint = Footprint.of(plan, "This plan")
    earlier, colours = _kept(earlier_folder)
    wording = wording_of(footprint.summary)
    if earlier is not None and wording_of(earlier.summary).currency != wording.currency:
        earlier = None
    scene = Scene.of([footprint], wording, plan.study.plants)
    scene.colours = colours
    scene.add_plan(footprint)
    _keep(footprint, scene.colours, folder)
    if earlier is not None:
        scene.add_plan(earlier)
    view = {
        "scene": scene.data,
        "lead": lead(plan, footprint.summary),
        "doubts": footprint.summary["doubts"],
        "notes": plan.notes,
        "figures": _figures(footprint, earlier, wording),
        "costs": _costs(footprint, earlier, wording),
        "difference": _difference(footprint, earlier, wording) if earlier else [],
        "sites": _sites(footprint, wording),
    }
    _write_json(view, folder / VIEW)
    return scene


def write_routes(plan: PlanData, scene: Scene, folder: Path) -> None:
    """The lines that the page adds to the map which it already shows."""
    scene.add_plan(Footprint.of(plan), routes=route_lines(plan))
    _write_json(scene.data["plans"][-1]["routes"], folder / ROUTES)


def _write_json(content: Any, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, separators=(",", ":"), allow_nan=False), "utf-8")


def _keep(footprint: Footprint, colours: dict[str, str], folder: Path) -> None:
    for table in _TABLES:
        getattr(footprint, table).to_parquet(folder / f"{table}.parquet")
    (folder / _FOOTPRINT).write_text(json.dumps([footprint.summary, colours]), "utf-8")


def _kept(folder: Path | None) -> tuple[Footprint | None, dict[str, str]]:
    """Nothing if that run has been deleted, or has no plan."""
    if folder is None:
        return None, {}
    try:
        summary, colours = json.loads((folder / _FOOTPRINT).read_bytes())
        tables = [gpd.read_parquet(folder / f"{table}.parquet") for table in _TABLES]
    except (OSError, ValueError):
        return None, {}
    return Footprint("Before", summary, *tables), colours


def _figures(plan: Footprint, earlier: Footprint | None, wording: Wording) -> list[dict[str, Any]]:
    rows: list[tuple[str, str, Any]] = [
        (f"Total cost {wording.span}", "total_cost", wording.short_money),
        ("Open sites", "open_sites", number),
        ("Mean delivery", "mean_distance_km", wording.distance),
        (f"CO₂ {wording.span}", "co2_tonnes", lambda tonnes: f"{number(tonnes)} t"),
    ]
    now, before = (
        each.summary | {"open_sites": len(each.open_sites)} if each else {}
        for each in (plan, earlier)
    )
    return [
        {"key": key, "label": label, "value": write(now[key])}
        | _change(now[key], before.get(key), write)
        for label, key, write in rows
    ]


def _costs(plan: Footprint, earlier: Footprint | None, wording: Wording) -> list[dict[str, Any]]:
    now, before = plan.summary["costs"], earlier.summary["costs"] if earlier else {}
    return [
        {"label": label, "value": wording.money(now.get(key, 0))}
        | _change(now.get(key, 0), before.get(key, 0) if earlier else None, wording.money)
        for key, label in COMPONENTS.items()
        if now.get(key) or before.get(key)
    ]


def _change(now: float | None, before: float | None, write: Any) -> dict[str, Any]:
    if now is None or before is None:
        return {}
    if abs(now - before) <= 1e-9 * abs(before):
        return {"change": "no change", "sign": 0}
    return {"change": signed(write(now - before)), "sign": 1 if now > before else -1}


def _difference(plan: Footprint, earlier: Footprint, wording: Wording) -> list[str]:
    """In sentences."""
    sentences, extra = [], plan.total_cost - earlier.total_cost
    if abs(extra) > 1e-9 * earlier.total_cost:
        share = f" ({percent(abs(extra) / earlier.total_cost, 2)})" if earlier.total_cost else ""
        sentences.append(
            f"It costs {wording.short_money(abs(extra))}{share} {'more' if extra > 0 else 'less'}."
        )
        if abs(extra) <= (plan if extra > 0 else earlier).doubt:
            sentences.append("That is within the solver's gap, so the two may be as good.")
    for verb, one, other in (("Opens", plan, earlier), ("Closes", earlier, plan)):
        only_here = one.sites["open"] & ~one.sites["id"].isin(other.open_sites)
        if only_here.any():
            sentences.append(f"{verb} {listing(one.sites['name'][only_here].tolist(), 6)}.")
    if len(moved := moved_customers(earlier, plan)):
        share = percent(moved["demand"].sum() / plan.summary["demand"])
        verb = "changes" if len(moved) == 1 else "change"
        sentences.append(f"{counted(len(moved), 'customer')} {verb} site, with {share} of demand.")
    return sentences or ["The plan is the same."]


def _sites(plan: Footprint, wording: Wording) -> list[dict[str, Any]]:
    stems = safe_file_stems(plan.open_sites)
    sites = plan.sites.sort_values(["open", "throughput", "name"], ascending=[False, False, True])
    return [
        {"id": site.id, "name": site.name}
        | (
            {
                "page": f"sites/{stems[site.id]}.html",
                "throughput": number(site.throughput),
                "cost": wording.short_money(site.cost),
            }
            if site.open
            else {}
        )
        for site in sites.itertuples()
    ]

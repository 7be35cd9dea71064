"""The runs of the service. Each calls what the command of the same name calls."""

import json
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from geonet import api
from geonet.analysis.footprint import Footprint, read_footprint
from geonet.api.desk.analysis_view import answer_first, beside_its_plan, comparison_view
from geonet.api.desk.kept import keep, kept_footprint, kept_plan, titled
from geonet.api.desk.layout import COMPARISON, RESULTS, ROUTES, view_name
from geonet.api.desk.plan_view import plan_view, route_view
from geonet.api.desk.words import plain_page, plain_plan
from geonet.api.results import Result
from geonet.core.errors import InputError
from geonet.core.files import replacing
from geonet.core.progress import log
from geonet.reports.maps.comparison import comparison_map
from geonet.reports.maps.folium_map import plan_scene
from geonet.reports.pages.blocks import Page
from geonet.reports.pages.render import write_page
from geonet.study.study import Study

Request = Mapping[str, Any]


def rehearse(path: Path, *, solves: bool) -> None:
    """Load the reference data, the highways and the compiled code."""
    study = api.load_study(path)
    if solves:
        plan_scene(api.solve(study)._data)
    else:
        api.check(study)


def run_plan(
    study: Study, request: Request, folder: Path, announce: Callable[[dict[str, Any]], None]
) -> None:
    """A solve, or today's network. `announce` gets its summary once its map can be drawn."""
    solved = (api.baseline if request["kind"] == "baseline" else api.solve)(study)
    plan, reference = solved._data, _footprint_of(request["based_on"], folder)
    log.info("Drawing the map")
    view, scene = plan_view(plan, reference)
    _write_json(view, folder / view_name(request["based_on"] if reference else None))
    keep(plan, folder)
    announce({key: value for key, value in solved.summary().items() if key != "settings"})
    _write_json(route_view(plan, scene), folder / ROUTES)
    shown = api.Plan(plain_plan(plan)) if request["plain"] else solved
    shown.save(folder / RESULTS, reports=request["reports"])


def write_view(folder: Path, reference: str | None) -> None:
    """Set a plan that is already solved against another."""
    solved = kept_plan(folder) or read_footprint(folder / RESULTS)
    view, _ = plan_view(solved, _footprint_of(reference, folder))
    _write_json(view, folder / view_name(reference))


def run_analysis(study: Study, request: Request, folder: Path) -> None:
    """A frontier, a sensitivity, the reasons for each site, or a study's own scenarios."""
    kind = request["kind"]
    jobs: dict[str, Callable[[], Result]] = {
        "frontier": lambda: api.frontier(study, by=request["by"]),
        "sensitivity": lambda: api.sensitivity(study, change=request["change"]),
        "explain": lambda: api.explain(study, sites=request["sites"]),
        "compare": lambda: api.compare(study, scenarios=request["scenarios"]),
    }
    result = jobs[kind]()
    result.save(folder / RESULTS, **_with_deck(request))
    plan = _footprint_of(request.get("based_on"), folder) if request.get("by") != "co2" else None
    if plan is not None or request["plain"]:
        name = "comparison" if kind == "compare" else kind
        page = beside_its_plan(_page_of(result, request), kind, result.table, plan)
        write_page(page, folder / RESULTS / f"{name}.html")


def run_comparison(names: Mapping[str, str], request: Request, folder: Path) -> None:
    """Finished plans, by the id and the name of each one's run. The first is the reference."""
    plans: dict[str, api.Plan | Path] = {}
    for number, (run, name) in enumerate(names.items(), 1):
        while name in plans:
            name = f"{name} ({number})"
        plan = kept_plan(folder.with_name(run))
        plan = plan and (plain_plan(plan) if request["plain"] else plan)
        plan = plan and (titled(plan, request["title"]) if request["title"] else plan)
        plans[name] = folder.with_name(run) / RESULTS if plan is None else api.Plan(plan)
    result = api.compare(plans)
    result.save(folder / RESULTS, **_with_deck(request))
    footprints = [
        read_footprint(each, name) if isinstance(each, Path) else Footprint.of(each._data, name)
        for name, each in plans.items()
    ]
    log.info("Drawing the maps")
    maps = [f"map-{number}.html" for number in range(1, len(footprints))]
    for address, each in zip(maps, footprints[1:], strict=True):
        page = comparison_map(footprints[0], each, (footprints[0].name, each.name))
        (folder / RESULTS / address).write_text(page, "utf-8", errors="replace")
    _write_json(comparison_view(plain_page(result._page()), footprints, maps), folder / COMPARISON)


def run_export(request: Request, folder: Path) -> None:
    """A finished plan's files again, under a title, with its map as a picture."""
    from geonet.reports.maps.png import plan_png

    if (plan := kept_plan(folder.with_name(request["run"]))) is None:
        raise InputError("This plan is gone, or is from an earlier geonet. Solve it again.")
    plan = titled(plan, request["title"]) if request["title"] else plan
    api.Plan(plain_plan(plan) if request["plain"] else plan).save(
        folder / RESULTS, **_with_deck(request)
    )
    if picture := plan_png(plan):
        (folder / RESULTS / "map.png").write_bytes(picture)


def _with_deck(request: Request) -> dict[str, Any]:
    return {"deck": True} if request.get("deck") else {}


def _page_of(result: Result, request: Request) -> Page:
    return answer_first(plain_page(result._page())) if request["plain"] else result._page()


def _footprint_of(run: str | None, beside: Path) -> Footprint | None:
    return None if run is None else kept_footprint(beside.with_name(run), "Reference")


def _write_json(content: Any, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, separators=(",", ":"), allow_nan=False), "utf-8")

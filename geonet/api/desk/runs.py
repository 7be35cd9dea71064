"""The runs of the service. Each calls what the command of the same name calls."""

import json
from collections.abc import Callable, Mapping, Sequence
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
from geonet.core.files import replacing, safe_file_stems
from geonet.core.progress import log
from geonet.planning.plan.result import PlanData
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
    _shown(plan, request).save(folder / RESULTS, reports=request["reports"])


def write_view(folder: Path, reference: str | None) -> None:
    """Set a plan that is already solved against another."""
    solved = kept_plan(folder) or read_footprint(folder / RESULTS)
    view, _ = plan_view(solved, _footprint_of(reference, folder))
    _write_json(view, folder / view_name(reference))


def run_analysis(study: Study, request: Request, folder: Path) -> None:
    """A frontier, a sensitivity, the reasons for each site, or a study's own scenarios."""
    if (kind := request["kind"]) == "compare":
        compared = api.compare(study, scenarios=request["scenarios"])
        compared.save(folder / RESULTS, deck=request["deck"])
        return
    jobs: dict[str, Callable[[], Result]] = {
        "frontier": lambda: api.frontier(study, by=request["by"]),
        "sensitivity": lambda: api.sensitivity(study, change=request["change"]),
        "explain": lambda: api.explain(study, sites=request["sites"]),
    }
    result = jobs[kind]()
    result.save(folder / RESULTS)
    plan = _footprint_of(request.get("based_on"), folder) if request.get("by") != "co2" else None
    if plan is not None or request["plain"]:
        page = beside_its_plan(_page_of(result, request), kind, result.table, plan)
        write_page(page, folder / RESULTS / f"{kind}.html")


def run_comparison(names: Mapping[str, str], request: Request, folder: Path) -> None:
    """Finished plans, by the id and the name of each one's run. The first is the reference."""
    plans: dict[str, api.Plan | Path] = {}
    for number, (run, name) in enumerate(names.items(), 1):
        while name in plans:
            name = f"{name} ({number})"
        if (plan := kept_plan(folder.with_name(run))) is None:
            plans[name] = folder.with_name(run) / RESULTS
        else:
            plans[name] = _shown(plan, request)
    result = api.compare(plans)
    result.save(folder / RESULTS, deck=request["deck"])
    footprints = result._found.footprints
    maps = _swipes(footprints, folder / RESULTS)
    view = comparison_view(plain_page(result._page()), footprints, maps)
    _write_json(view, folder / COMPARISON)


def _swipes(footprints: Sequence[Footprint], folder: Path) -> list[str | None]:
    """The address of each plan's map against the first. A comparison saves only the first few."""
    reference, *others = footprints
    if not (folder / "swipe").is_dir():
        return [None] * len(others)
    stems = safe_file_stems([each.name for each in others])
    for each in others:
        if not (path := folder / "swipe" / f"{stems[each.name]}.html").exists():
            page = comparison_map(reference, each, (reference.name, each.name))
            path.write_text(page, "utf-8", errors="replace")
    return [f"swipe/{stems[each.name]}.html" for each in others]


def run_export(request: Request, folder: Path) -> None:
    """A finished plan's files again, under a title, with its map as a picture."""
    from geonet.reports.maps.png import plan_png

    if (plan := kept_plan(folder.with_name(request["run"]))) is None:
        raise InputError("This plan is gone, or is from an earlier geonet. Solve it again.")
    _shown(titled(plan, request["title"]), request).save(folder / RESULTS, deck=request["deck"])
    if picture := plan_png(plan):
        (folder / RESULTS / "map.png").write_bytes(picture)


def _shown(plan: PlanData, request: Request) -> api.Plan:
    return api.Plan(plain_plan(plan) if request["plain"] else plan)


def _page_of(result: Result, request: Request) -> Page:
    return answer_first(plain_page(result._page())) if request["plain"] else result._page()


def _footprint_of(run: str | None, beside: Path) -> Footprint | None:
    return None if run is None else kept_footprint(beside.with_name(run), "Reference")


def _write_json(content: Any, path: Path) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps(content, separators=(",", ":"), allow_nan=False), "utf-8")

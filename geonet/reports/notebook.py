"""What a plan shows in a notebook: its answer, its map and its two main tables."""

from geonet.analysis.summary import summary_of
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.folium_map import plan_scene
from geonet.reports.pages.blocks import Block, Doubts, LiveMap, Notes, Page
from geonet.reports.pages.render import render
from geonet.reports.phrases import lead
from geonet.reports.plan import breakdowns
from geonet.reports.plan.report import headline


def notebook_page(plan: PlanData) -> str:
    """One page of HTML that needs no server."""
    summary, scene = summary_of(plan), plan_scene(plan)
    blocks: list[Block] = [
        Doubts(plan.doubts),
        Notes(plan.notes),
        headline(summary),
        *[LiveMap(scene.data)] * scene.has_places,
        breakdowns.open_sites(plan, scene.wording, scene.colours, {}),
        breakdowns.by_component(
            plan.ledger, summary["demand"] - summary["unserved"], scene.wording
        ),
    ]
    title, footer = plan.study.title, plan.distance_basis
    kind = "Today's network" if plan.is_today else "Plan"
    return render(
        Page(title=title, kind=kind, lead=lead(plan, summary), blocks=blocks, footer=footer)
    )

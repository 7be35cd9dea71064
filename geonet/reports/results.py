"""Saving a plan as a result folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geonet.analysis.summary import summary_of
from geonet.core.files import safe_file_stems
from geonet.core.forking import meanwhile
from geonet.core.progress import log
from geonet.core.result_folder import result_folder
from geonet.planning.plan.result import PlanData
from geonet.reports.maps.colours import site_colours
from geonet.reports.pages.wording import date_today
from geonet.reports.plan.data_files import write_data_files

DATA_FILES = ("summary.json", "plan.gpkg", "sites.csv", "customers.csv", "ledger.csv", "flows.csv")
REPORT_FILES = ("report.html", "map.html", "plan.xlsx")
DECK = "plan.pptx"


def save_plan(
    plan: PlanData,
    folder: Path,
    *,
    reports: bool = True,
    deck: bool = False,
    may_fork: bool = False,
) -> None:
    """Replace the folder's earlier plan, if it has one, as a whole."""
    summary = summary_of(plan)
    log.info("Writing the tables" + ", the map, the report and each site's page" * reports)
    with result_folder(folder, "solve") as draft:
        if deck:
            from geonet.reports.plan.deck import write_plan_deck

            log.info("Writing the slides")
            write_plan_deck(plan, draft / DECK)
        if reports:
            _write_reports_and_data(plan, summary, draft, may_fork=may_fork)
        else:
            write_data_files(plan, summary, draft)


def _write_reports_and_data(
    plan: PlanData, summary: Mapping[str, Any], folder: Path, *, may_fork: bool
) -> None:
    """In two halves of about equal work, whether the plan has many sites or many flows."""
    from geonet.reports.pages.render import write_page
    from geonet.reports.plan.report import report_page
    from geonet.reports.plan.site_page import site_page

    sites, colours = plan.open_sites, site_colours(plan.sites)
    pages = {site: f"sites/{stem}.html" for site, stem in safe_file_stems(sites).items()}

    def write_site_pages(some: list[str]) -> None:
        for site in some:
            write_page(site_page(plan, site, summary, colours), folder / pages[site])

    def other_half() -> None:
        write_page(report_page(plan, summary, colours, pages), folder / "report.html")
        write_site_pages(sites[::2])
        write_data_files(plan, summary, folder)

    with meanwhile(other_half, may_fork=may_fork):
        _write_map_and_workbook(plan, summary, pages, folder)
        write_site_pages(sites[1::2])


def _write_map_and_workbook(
    plan: PlanData, summary: Mapping[str, Any], pages: Mapping[str, str], folder: Path
) -> None:
    from geonet.reports.maps.folium_map import folium_map, plan_scene
    from geonet.reports.plan.workbook import write_workbook

    scene = plan_scene(plan, pages).data
    dated = f"{scene['basis']} Drawn on {date_today()}."
    drawn = folium_map(scene | {"report": "report.html", "basis": dated})
    (folder / "map.html").write_text(drawn.get_root().render(), encoding="utf-8", errors="replace")
    write_workbook(plan, summary, folder / "plan.xlsx")

"""Saving a plan as a result folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geonet.analysis.summary import summary_of
from geonet.core.files import safe_file_stems
from geonet.core.progress import log
from geonet.core.result_folder import result_folder
from geonet.planning.result import PlanData
from geonet.reports.plan.data_files import write_data_files

DATA_FILES = ("summary.json", "plan.gpkg", "sites.csv", "customers.csv", "ledger.csv", "flows.csv")
REPORT_FILES = ("map.html", "report.html", "plan.xlsx")


def save_plan(plan: PlanData, folder: Path, *, reports: bool = True) -> None:
    """Replace the folder's earlier plan, if it has one, in one step."""
    summary = summary_of(plan)
    with result_folder(folder, "solve") as draft:
        log.info("Writing the tables")
        write_data_files(plan, summary, draft)
        if reports:
            _write_reports(plan, summary, draft)


def _write_reports(plan: PlanData, summary: Mapping[str, Any], folder: Path) -> None:
    from geonet.reports.maps.folium_map import folium_map, plan_scene
    from geonet.reports.pages.render import write_page
    from geonet.reports.plan.report import report_page
    from geonet.reports.plan.site_page import site_page
    from geonet.reports.plan.workbook import write_workbook

    log.info("Drawing the map, the report and each site's page")
    pages = {site: f"sites/{stem}.html" for site, stem in safe_file_stems(plan.open_sites).items()}
    scene = plan_scene(plan, pages)
    html = folium_map(scene.data | {"report": "report.html"}).get_root().render()
    (folder / "map.html").write_text(html, encoding="utf-8", errors="replace")
    write_page(report_page(plan, summary, scene.colours, pages), folder / "report.html")
    for site, address in pages.items():
        write_page(site_page(plan, site, scene.wording, scene.colours), folder / address)
    log.info("Writing the workbook")
    write_workbook(plan, summary, folder / "plan.xlsx")

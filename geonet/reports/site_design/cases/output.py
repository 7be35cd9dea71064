"""A case's page, and the files that hold its result."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from geonet.analysis.site_cases.result import CaseResult
from geonet.core.files import replacing
from geonet.reports.pages.blocks import Notes, Page
from geonet.reports.site_design.cases.layouts import layout_page, share_page
from geonet.reports.site_design.cases.lease import lease_page
from geonet.reports.site_design.cases.places import rank_page, relocate_page
from geonet.reports.site_design.cases.size import size_page

_PAGES: dict[str, Callable[[CaseResult[Any]], Page]] = {
    "rank": rank_page,
    "relocate": relocate_page,
    "size": size_page,
    "layout": layout_page,
    "lease": lease_page,
    "share": share_page,
}


def case_page(result: CaseResult[Any]) -> Page:
    """The result as a page, with any warnings first."""
    page = _PAGES[result.command](result)
    blocks = [Notes(result.warnings), *page.blocks]
    return replace(page, title=page.title or page.kind, blocks=blocks)


def save_case(result: CaseResult[Any], folder: Path) -> list[Path]:
    """Write the page, the figures and the main table, named after the command."""
    import pandas as pd

    from geonet.core.csv_text import write_csv
    from geonet.reports.pages.render import write_page

    page, figures, table = (folder / f"{result.command}.{end}" for end in ("html", "json", "csv"))
    write_page(case_page(result), page)
    with replacing(figures) as draft:
        draft.write_text(result.as_json() + "\n", encoding="utf-8")
    write_csv(pd.DataFrame(result.rows), table)
    return [page, figures, table]

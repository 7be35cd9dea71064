"""The models of one building, each run on a case's file."""

from pathlib import Path

from geonet.analysis.site_cases.run import run_case
from geonet.reports.pages.plain_text import plain_text
from geonet.reports.site_design.cases.output import case_page, save_case


class SiteCase:
    """The result of one model: `rank`, `relocate`, `size`, `layout`, `lease` or `share`."""

    def __init__(self, model: str, case: Path) -> None:
        self._result = run_case(model, case)

    def __repr__(self) -> str:
        return plain_text(case_page(self._result))

    def as_json(self) -> str:
        """Its figures."""
        return self._result.as_json()

    def save(self, folder: Path) -> list[Path]:
        """Write its page, its figures and its main table."""
        return save_case(self._result, folder)

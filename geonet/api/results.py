"""What the results of all jobs share: a sentence, a table, a page and a folder."""

from __future__ import annotations

import html
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from geonet.core.errors import GeonetError
from geonet.study.load import load_study
from geonet.study.study import Study

if TYPE_CHECKING:
    import pandas as pd

    from geonet.reports.pages.blocks import Page

StudyLike = Study | str | PathLike[str]


def as_study(study: StudyLike) -> Study:
    """A study, or the one in a file."""
    return study if isinstance(study, Study) else load_study(study)


def in_frame(title: str, page: str) -> str:
    """A whole page, to show in a notebook."""
    style = "width:100%;height:980px;border:0"
    title, page = html.escape(title), html.escape(page)
    return f'<iframe title="{title}" style="{style}" srcdoc="{page}"></iframe>'


class Result:
    """The result of a job. It prints as its answer, and shows its page in a notebook."""

    def __init__(
        self,
        answer: str,
        table: pd.DataFrame,
        page: Callable[[], Page],
        save: Callable[[Path], object],
        outcomes: Mapping[str, object] | None = None,
    ) -> None:
        self._answer, self._table, self._page, self._save = answer, table, page, save
        self._outcomes = outcomes or {}

    def __repr__(self) -> str:
        return self._answer

    def _repr_html_(self) -> str:
        from geonet.reports.pages.render import render

        page = self._page()
        return in_frame(page.kind, render(page))

    @property
    def table(self) -> pd.DataFrame:
        """Its figures, as in the job's CSV file."""
        return self._table.copy(deep=False)

    @property
    def failures(self) -> dict[str, str]:
        """Why there is no plan, for each of its solves that gave none."""
        outcomes = self._outcomes.items()
        return {name: str(each) for name, each in outcomes if isinstance(each, GeonetError)}

    def save(self, folder: str | PathLike[str]) -> None:
        """Write its page and its tables."""
        self._save(Path(folder))

"""The result of fitting rates to bills, which shows and saves itself."""

import html
from os import PathLike
from pathlib import Path

import pandas as pd

from geonet.analysis.rates import RateFit
from geonet.core.csv_text import write_csv
from geonet.core.doubts import Doubt
from geonet.core.result_folder import result_folder
from geonet.reports.pages.blocks import Page
from geonet.reports.pages.render import render, write_page
from geonet.reports.pages.wording import Wording
from geonet.reports.rates import rates_page, verdict

PAGE, RATES, PRICED = "rates.html", "rates.csv", "priced.csv"


class FittedRates:
    """A tariff fitted to freight bills. `geonet.rates` makes one."""

    def __init__(self, fit: RateFit) -> None:
        self._fit = fit

    def __repr__(self) -> str:
        return f"<FittedRates: {len(self._fit.tariff.used):,} bills, {len(self.table):,} rows>"

    def __str__(self) -> str:
        return verdict(self._fit.tariff, self._fit.validation)

    def _repr_html_(self) -> str:
        page, style = html.escape(render(self._page())), "width:100%;height:980px;border:0"
        return f'<iframe title="Freight rates" style="{style}" srcdoc="{page}"></iframe>'

    @property
    def table(self) -> pd.DataFrame:
        """The tariff as a study's `rates` table, as in rates.csv."""
        return self._fit.rates.copy(deep=False)

    @property
    def priced(self) -> pd.DataFrame | None:
        """The shipments that were given to price, with `freight`, as in priced.csv."""
        return None if self._fit.priced is None else self._fit.priced.copy(deep=False)

    @property
    def lane_error(self) -> float:
        """The share of the bill by which lanes left out of the fit are mispriced."""
        return self._fit.validation.lane_error

    @property
    def total_error(self) -> float:
        """Fitted over paid, less one, on lanes left out of the fit."""
        return self._fit.validation.total_error

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """What may have been misread. Each has a `message`, and a `fix` that settles it."""
        return tuple(self._fit.findings.doubts)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is true and worth a look, such as prices that are guesses."""
        return tuple(self._fit.findings.warnings)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the tables were read."""
        return tuple(self._fit.findings.notes)

    def save(self, folder: str | PathLike[str]) -> None:
        """Write rates.csv, rates.html and, if shipments were priced, priced.csv."""
        with result_folder(Path(folder), "rates") as draft:
            write_csv(self._fit.rates, draft / RATES)
            write_page(self._page(), draft / PAGE)
            if self._fit.priced is not None:
                write_csv(self._fit.priced, draft / PRICED)

    def _page(self) -> Page:
        fit = self._fit
        return rates_page(
            fit.tariff,
            fit.validation,
            wording=Wording(currency=fit.currency, distance_unit=fit.distance_unit),
            rates=fit.rates,
            doubts=self.doubts,
            notes=self.warnings,
        )

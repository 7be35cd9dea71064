"""What a column holds, judged from its cells alone."""

from functools import cached_property

import numpy as np
import pandas as pd

from geonet.study.cells.dates import parse_dates
from geonet.study.cells.numbers import BLANKS, parse_numbers
from geonet.study.cells.text import column_text
from geonet.study.vocabulary.calendar import length_of
from geonet.study.vocabulary.units import unit_in_cell

YES = ("yes", "y", "true", "1", "x", "ja", "j", "oui", "si", "sí", "sim")
NO = ("no", "n", "false", "0", "nein", "non", "nao", "não")
_SAMPLE = 300
_FEW = 30  # distinct values, in a column of categories


class Contents:
    """A sample of a column's filled cells, spread over all its rows."""

    def __init__(self, cells: pd.Series) -> None:
        self._cells = cells

    @cached_property
    def sample(self) -> pd.Series:
        """As text."""
        text = column_text(_spread(self._cells))
        if (text == "").mean() > 0.9 and len(text) < len(self._cells):
            text = column_text(self._cells)
        return _spread(text[~text.str.lower().isin(BLANKS)]).reset_index(drop=True)

    @cached_property
    def values(self) -> pd.Series:
        """The distinct cells of the sample."""
        return self.sample.drop_duplicates()

    @cached_property
    def numbers(self) -> np.ndarray:
        """The sample's numbers, roughly: a lone mark may be misjudged."""
        values = parse_numbers(self.sample, ".").values
        return np.asarray(values[~np.isnan(values)])

    @property
    def is_blank(self) -> bool:
        return bool(self.sample.empty)

    @property
    def has_digits(self) -> bool:
        return bool(self.sample.str.contains(r"\d").any() or len(self.numbers))

    @property
    def is_numbers(self) -> bool:
        return len(self.numbers) > len(self.sample) / 2

    @property
    def is_money(self) -> bool:
        """Whether cells carry a currency."""
        return bool(parse_numbers(self.sample, ".").currencies)

    @property
    def is_idle(self) -> bool:
        """Whether it is all blank or 0, or merely counts the rows."""
        numbers = self.numbers if len(self.numbers) == len(self.sample) else np.array([np.nan])
        steps = np.diff(numbers)
        counts = len(numbers) > 2 and numbers[0] in (0, 1) and (steps > 0).all()
        return not numbers.any() or bool(counts and numbers[-1] <= len(self._cells))

    @cached_property
    def share_of_dates(self) -> float:
        """With Excel's day numbers, which only a header can tell from other numbers."""
        if not self.has_digits:
            return 0.0
        either = [parse_dates(self.sample, day_first).notna() for day_first in (True, False)]
        return float((either[0] | either[1]).mean())

    @cached_property
    def is_dates(self) -> bool:
        """Whether the cells could be nothing else."""
        shape = r"(19|20)\d{6}|\d{1,4}([-/.]) ?\d{1,2}[-/.] ?\d{2,4}\b.*|[^a-z]*[a-z]{3,9}\W+\d.*"
        looks = self.sample.str.lower().str.fullmatch(rf"{shape}|20\d\d[-/]\d\d|\d\d?/20\d\d")
        return not self.is_blank and looks.mean() > 0.8 and self.share_of_dates > 0.8

    @cached_property
    def period_length(self) -> str | None:
        """`week`, `month`, `quarter` or `year`, if every cell names such a period."""
        return None if self.is_blank else length_of(self.values)

    @cached_property
    def is_units(self) -> bool:
        if self.is_blank or len(self.values) > _FEW or self.is_numbers:
            return False
        known = [cell for cell in self.values if unit_in_cell(cell) is not None]
        return bool(self.sample.isin(known).mean() > 0.8)

    @property
    def is_categories(self) -> bool:
        """Whether it holds a few short labels, which remarks are not."""
        return 0 < len(self.values) <= _FEW and bool(self.values.str.count(" ").max() < 3)

    @property
    def is_yes_and_no(self) -> bool:
        lower = self.values.str.lower()
        return bool(lower.isin([*YES, *NO]).all() and lower.isin(YES).any() and len(lower) > 1)


def _spread(cells: pd.Series) -> pd.Series:
    if len(cells) <= _SAMPLE:
        return cells
    # An even stride could keep step with a pattern, and meet only January.
    inner = np.random.default_rng(0).choice(len(cells), _SAMPLE - 2, replace=False, shuffle=False)
    return cells.take(np.unique([0, *inner, len(cells) - 1]))

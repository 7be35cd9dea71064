"""PowerPoint's own charts, each with the workbook that "Edit Data" opens."""

import io
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

import xlsxwriter
from pptx.chart.data import CategoryChartData
from pptx.enum.chart import (
    XL_CHART_TYPE,
    XL_LABEL_POSITION,
    XL_LEGEND_POSITION,
    XL_TICK_LABEL_POSITION,
    XL_TICK_MARK,
)
from pptx.util import Pt

from geonet.reports.pages.wording import MINUS
from geonet.reports.slides import theme
from geonet.reports.slides.fitting import shortened
from geonet.reports.slides.parts import Bars, Box, Waterfall
from geonet.reports.slides.texts import write

_SIZE = 11
_SMALL_STEPS = 0.2  # of the totals; smaller ones could not be seen on an axis from zero


def add_bars(slide: Any, box: Box, bars: Bars) -> None:
    """Every bar is labelled, so the chart needs no axis of values."""
    room = 2 * box.width / max(len(bars.categories), 1) if bars.is_upright else 0.36 * box.width
    labels = [shortened(each, _SIZE, max(room, 90)) for each in bars.categories]
    kind = XL_CHART_TYPE.COLUMN_CLUSTERED if bars.is_upright else XL_CHART_TYPE.BAR_CLUSTERED
    chart = _chart(slide, box, kind, bars.title, labels, bars.series)
    chart.category_axis.reverse_order = not bars.is_upright
    values = [value for each in bars.series.values() for value in each]
    if min(values, default=0) >= 0:
        chart.value_axis.minimum_scale = 0
    style = "0.0%" if bars.is_share else _number_format(values, bars.symbol)
    colours = [theme.MUTED, theme.ACCENT][-len(bars.series) :]
    for series, colour in zip(chart.plots[0].series, colours, strict=True):
        _paint(series, colour)
        _label(series, f"{style};{MINUS}{style}", XL_LABEL_POSITION.OUTSIDE_END)
    if len(bars.series) > 1:
        chart.has_legend = True
        chart.legend.position, chart.legend.include_in_layout = XL_LEGEND_POSITION.BOTTOM, False


def add_waterfall(slide: Any, box: Box, fall: Waterfall) -> None:
    """Stacked columns, of which the lowest is unseen."""
    steps = list(fall.changes.values())
    levels = list(accumulate(steps, initial=fall.start))
    lower = [None, *(-step if step < 0 else None for step in steps), None]
    higher = [None, *(step if step >= 0 else None for step in steps), None]
    series = {
        "Beneath": [None, *map(min, levels, levels[1:]), None],
        "Total": [levels[0], *[None] * len(steps), levels[-1]],
        "Lower": lower,
        "Higher": higher,
        # A stacked column cannot have a label above it, so an unseen twin on top carries that.
        "Label of lower": lower,
        "Label of higher": higher,
    }
    floor, title = _floor(levels), fall.title
    if floor:
        title += " (the axis does not start at zero)"
    room = box.width / (len(steps) + 2) - 8
    names = (fall.names[0], *fall.changes, fall.names[1])
    labels = [shortened(name, _SIZE, max(room, 66), 3) for name in names]
    chart = _chart(slide, box, XL_CHART_TYPE.COLUMN_STACKED, title, labels, series)
    chart.plots[0].overlap = 100
    chart.value_axis.minimum_scale = floor
    chart.value_axis.maximum_scale = max(levels) + 0.1 * (max(levels) - floor or 1)
    drawn = list(chart.plots[0].series)
    colours = (None, theme.ACCENT, theme.GOOD, theme.BAD, None, None)
    for each, colour in zip(drawn, colours, strict=True):
        _paint(each, colour)
    _label(drawn[1], _number_format(levels, fall.symbol), XL_LABEL_POSITION.INSIDE_END, theme.WHITE)
    for each, sign in zip(drawn[4:], (MINUS, "+"), strict=True):
        _label(each, f'"{sign}"{_number_format(steps, fall.symbol)}', XL_LABEL_POSITION.INSIDE_BASE)


def _floor(levels: Sequence[float]) -> float:
    lowest, reach = min(levels), max(levels) - min(levels)
    return max(lowest - 1.5 * reach, 0) if 0 < reach < _SMALL_STEPS * lowest else 0


def _number_format(values: Iterable[float], symbol: str) -> str:
    """Excel's code for about three figures in the largest value."""
    largest = max(map(abs, values), default=0)
    power, suffix = next(
        (each for each in ((3, "B"), (2, "M"), (1, "k")) if largest >= 1000 ** each[0]), (0, "")
    )
    if largest < 100_000:
        power, suffix = 0, ""
    shown = largest / 1000**power
    decimals = ".00" if shown < 10 else ".0" if shown < 100 or power > 1 else ""
    prefix = symbol.replace('"', "")
    return (
        f'"{prefix}"' * bool(prefix) + f"#,##0{decimals}{',' * power}" + f'"{suffix}"' * bool(power)
    )


class _Data(CategoryChartData):
    @property
    def xlsx_blob(self) -> bytes:
        """python-pptx's own workbook would run a name that starts with = as a formula."""
        file = io.BytesIO()
        with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
            sheet = book.add_worksheet()
            sheet.set_column(0, len(self), 18)
            for row, category in enumerate(self.categories, 1):
                sheet.write_string(row, 0, category.label + " " * category.label.endswith("</r>"))
            for column, series in enumerate(self, 1):
                sheet.write_string(0, column, series.name)
                sheet.write_column(1, column, series.values)
        return file.getvalue()


def _chart(
    slide: Any,
    box: Box,
    kind: XL_CHART_TYPE,
    title: str,
    categories: Sequence[str],
    series: Mapping[str, Sequence[float | None]],
) -> Any:
    data: Any = _Data()  # type: ignore[no-untyped-call]
    data.categories = categories
    for name, values in series.items():
        data.add_series(
            name, [float(x) if x is not None and math.isfinite(x) else None for x in values]
        )
    chart = slide.shapes.add_chart(kind, *theme.lengths(box), data).chart
    chart.font.size, chart.font.color.theme_color = Pt(_SIZE), theme.INK
    chart.has_legend = False
    heading = chart.chart_title.text_frame.paragraphs[0]
    write(heading, shortened(title, 13, box.width - 20, bold=True), 13, theme.SOFT, bold=True)
    chart.value_axis.visible = chart.value_axis.has_major_gridlines = False
    across = chart.category_axis
    across.major_tick_mark, across.tick_label_position = (
        XL_TICK_MARK.NONE,
        XL_TICK_LABEL_POSITION.LOW,
    )
    across.format.line.color.theme_color = theme.MUTED
    chart.plots[0].gap_width, chart.plots[0].vary_by_categories = 45, False
    return chart


def _paint(series: Any, colour: Any) -> None:
    series.invert_if_negative = False
    if colour is None:
        series.format.fill.background()
    else:
        series.format.fill.solid()
        series.format.fill.fore_color.theme_color = colour


def _label(series: Any, style: str, position: XL_LABEL_POSITION, colour: Any = theme.INK) -> None:
    labels = series.data_labels
    labels.show_value, labels.position = True, position
    labels.number_format, labels.number_format_is_linked = style, False
    labels.font.size, labels.font.color.theme_color = Pt(_SIZE), colour

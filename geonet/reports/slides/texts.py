"""Paragraphs and large figures on a slide."""

import math
from typing import Any

from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE
from pptx.util import Pt

from geonet.reports.pages.blocks import Headline
from geonet.reports.slides import theme
from geonet.reports.slides.fitting import LINE, fitted, line_count, shortened
from geonet.reports.slides.parts import Box

_CARD_HEIGHT, _NARROWEST_CARD, _CARD_GAP, _CARD_MARGIN = 70, 135, 8, 10


def write(
    paragraph: Any, text: str, size: float, colour: Any = theme.INK, *, bold: bool = False
) -> None:
    """Add a run of text."""
    run = paragraph.add_run()
    run.text, run.font.size, run.font.bold = text, Pt(size), bold
    run.font.color.theme_color = colour


def text_height(text: str, size: float, width: float, most_lines: int) -> float:
    """In points."""
    return min(line_count(text, size, width), most_lines) * size * LINE + 1


def add_text(slide: Any, box: Box, text: str, size: int, colour: Any, bold: bool = False) -> None:
    """A paragraph, a little smaller or else shorter if it must be."""
    text, size = fitted(text, range(size, size - 3, -1), box.width, box.height, bold=bold)
    write(_text_box(slide, box, 0).text_frame.paragraphs[0], text, size, colour, bold=bold)


def headline_height(headline: Headline, width: float) -> float:
    """In points."""
    rows = math.ceil(len(headline.figures) / _cards_across(headline, width))
    return rows * (_CARD_HEIGHT + _CARD_GAP) - _CARD_GAP


def add_headline(slide: Any, box: Box, headline: Headline) -> None:
    """A card for each figure."""
    across = _cards_across(headline, box.width)
    width = (box.width + _CARD_GAP) / across - _CARD_GAP
    inner = width - 2 * _CARD_MARGIN
    for order, (value, label, *details) in enumerate(headline.figures):
        row, column = divmod(order, across)
        left = box.left + column * (width + _CARD_GAP)
        place = Box(left, box.top + row * (_CARD_HEIGHT + _CARD_GAP), width, _CARD_HEIGHT)
        card = _text_box(slide, place, _CARD_MARGIN)
        card.fill.solid()
        card.fill.fore_color.theme_color = theme.WASH
        frame = card.text_frame
        frame.margin_top = Pt(6)
        write(frame.paragraphs[0], shortened(label, 12, inner), 12, theme.SOFT)
        figure = fitted(value, range(23, 12, -1), inner, 1, bold=True)
        write(frame.add_paragraph(), *figure, theme.ACCENT, bold=True)
        for detail in filter(None, details):
            write(frame.add_paragraph(), *fitted(detail, range(11, 8, -1), inner, 1), theme.SOFT)


def _cards_across(headline: Headline, width: float) -> int:
    most, count = max(int(width / _NARROWEST_CARD), 1), max(len(headline.figures), 1)
    return math.ceil(count / math.ceil(count / most))


def _text_box(slide: Any, box: Box, margin: float) -> Any:
    shape = slide.shapes.add_textbox(*theme.lengths(box))
    frame = shape.text_frame
    frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
    frame.vertical_anchor = MSO_ANCHOR.TOP
    frame.margin_left = frame.margin_right = Pt(margin)
    frame.margin_top = frame.margin_bottom = 0
    return shape

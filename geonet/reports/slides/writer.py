"""Laying a deck's parts out on its slides, and writing the file."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pptx.util import Pt

from geonet.core.version import __version__
from geonet.reports.pages.blocks import Headline, Table, Text
from geonet.reports.pages.wording import date_today
from geonet.reports.slides import charts, tables, texts, theme
from geonet.reports.slides.fitting import fitted, plain, shortened
from geonet.reports.slides.parts import Bars, Box, Caption, Deck, Part, Picture, Slide, Waterfall

_GUTTER, _GAP = 24, 10
_TEXT_SIZE, _SMALL_SIZE = 14, 11
_PIXELS_PER_POINT = 4  # A whole slide is then as wide as a 4K screen.


def write_deck(deck: Deck, path: Path) -> None:
    """A cover, then the slides."""
    file, date = theme.blank_deck(), date_today()
    about = file.core_properties
    about.title, about.subject = plain(deck.title)[:255], deck.kind
    about.author = about.last_modified_by = f"geonet {__version__}"
    about.comments = ""
    about.created = about.modified = datetime.now(UTC)
    cover = file.slides.add_slide(file.slide_layouts.get_by_name(theme.COVER))
    title = fitted(deck.title, range(theme.COVER_SIZE, 23, -2), *theme.COVER_TITLE[2:], bold=True)
    texts.write(cover.shapes.title.text_frame.paragraphs[0], *title, theme.WHITE, bold=True)
    subtitle = cover.placeholders[1].text_frame
    texts.write(subtitle.paragraphs[0], deck.kind, 20, theme.WHITE, bold=True)
    texts.write(subtitle.add_paragraph(), date, 20, theme.WHITE)
    footer = shortened(deck.title, theme.FOOTER_SIZE, theme.FOOTER.width)
    for slide in deck.slides:
        for each in _add_slides(file, slide):
            theme.add_footer(each, footer, date)
    file.save(str(path))


def _add_slides(file: Any, slide: Slide) -> list[Any]:
    remark = texts.text_height(slide.remark, _SMALL_SIZE, theme.BODY.width, 3) * bool(slide.remark)
    body = theme.BODY._replace(height=theme.BODY.height - remark - _GAP * bool(remark))

    def start(title: str) -> Any:
        made = file.slides.add_slide(file.slide_layouts.get_by_name(theme.TITLE_ONLY))
        _set_title(made, title)
        if remark:
            foot = body._replace(top=body.top + body.height + _GAP, height=remark)
            texts.add_text(made, foot, slide.remark, _SMALL_SIZE, theme.SOFT)
        return made

    match slide.columns:
        case [[Table() as table]]:
            pages = list(tables.in_pages(table, body.width, body.height))
            counts = (f" ({at + 1} of {len(pages)})" * (len(pages) > 1) for at in range(len(pages)))
            made = [start(slide.title + count) for count in counts]
            for each, grid in zip(made, pages, strict=True):
                tables.add_table(each, body, grid)
            return made
    one, left = start(slide.title), body.left
    shares = slide.widths or [1] * len(slide.columns)
    room = body.width - _GUTTER * (len(shares) - 1)
    for parts, share in zip(slide.columns, shares, strict=True):
        width = room * share / sum(shares)
        _add_column(one, Box(left, body.top, width, body.height), parts)
        left += width + _GUTTER
    return [one]


def _set_title(slide: Any, title: str) -> None:
    box, largest = theme.TITLE, theme.TITLE_SIZE
    text, size = fitted(title, range(largest, 19, -1), box.width, box.height, bold=True)
    run = slide.shapes.title.text_frame.paragraphs[0].add_run()
    run.text = text
    if size < largest:
        run.font.size = Pt(size)


def _add_column(slide: Any, box: Box, parts: Sequence[Part]) -> None:
    """Text takes the height that it needs. The other parts share the rest."""
    needs = [_height(part, box.width) for part in parts]
    spare = box.height - _GAP * (len(parts) - 1) - sum(filter(None, needs))
    top, sharers = box.top, needs.count(None)
    for part, need in zip(parts, needs, strict=True):
        place = box._replace(top=top, height=spare / sharers if need is None else need)
        used = _add_part(slide, place, part)
        if need is None:
            spare, sharers = spare - used, sharers - 1
        top += used + _GAP


def _height(part: Part, width: float) -> float | None:
    if isinstance(part, Text):
        return texts.text_height(part.text, _SMALL_SIZE if part.small else _TEXT_SIZE, width, 5)
    if isinstance(part, Caption):
        return texts.text_height(part.text, _TEXT_SIZE, width, 1)
    return texts.headline_height(part, width) if isinstance(part, Headline) else None


def _add_part(slide: Any, box: Box, part: Part) -> float:
    """Gives the height that it took."""
    match part:
        case Text(text, small):
            size, colour = (_SMALL_SIZE, theme.SOFT) if small else (_TEXT_SIZE, theme.INK)
            texts.add_text(slide, box, text, size, colour)
        case Caption(text):
            texts.add_text(slide, box, text, _TEXT_SIZE, theme.ACCENT, bold=True)
        case Headline():
            texts.add_headline(slide, box, part)
        case Table():
            tables.add_table(slide, box, grid := tables.measured(part, box.width, box.height))
            return sum(grid.heights)
        case Bars():
            charts.add_bars(slide, box, part)
        case Waterfall():
            charts.add_waterfall(slide, box, part)
        case Picture(draw, description):
            if png := draw(round(box.width * _PIXELS_PER_POINT), box.width / box.height):
                picture = slide.shapes.add_picture(io.BytesIO(png), *theme.lengths(box))
                picture.element.xpath("p:nvPicPr/p:cNvPr")[0].set("descr", plain(description))
    return box.height

"""The deck's size, colours and layouts. A firm's own master can replace them."""

import copy
import re
from typing import Any

import pptx
from pptx.enum.dml import MSO_THEME_COLOR
from pptx.enum.shapes import PP_PLACEHOLDER
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE
from pptx.opc.constants import RELATIONSHIP_TYPE
from pptx.util import Pt

from geonet.reports.slides.parts import Box

WIDTH, HEIGHT = 960, 540
TITLE, BODY = Box(40, 22, 880, 62), Box(40, 96, 880, 404)
COVER_TITLE, COVER_SUBTITLE = Box(70, 130, 820, 170), Box(70, 314, 820, 70)
FOOTER = Box(40, 510, 660, 18)
TITLE_SIZE, COVER_SIZE, FOOTER_SIZE = 25, 42, 10
COVER, TITLE_ONLY = "Title Slide", "Title Only"

INK, WHITE = MSO_THEME_COLOR.TEXT_1, MSO_THEME_COLOR.BACKGROUND_1
SOFT, WASH = MSO_THEME_COLOR.TEXT_2, MSO_THEME_COLOR.BACKGROUND_2
ACCENT, MUTED = MSO_THEME_COLOR.ACCENT_1, MSO_THEME_COLOR.ACCENT_2
GOOD, BAD = MSO_THEME_COLOR.ACCENT_3, MSO_THEME_COLOR.ACCENT_4
# As on the pages.
_COLOURS = {
    "dk1": "1C2733",
    "lt1": "FFFFFF",
    "dk2": "566573",
    "lt2": "F4F7F9",
    "accent1": "0B5D8F",
    "accent2": "9AA5AF",
    "accent3": "009E73",
    "accent4": "D55E00",
    "accent5": "E69F00",
    "accent6": "56B4E9",
}
_PLACES = {
    PP_PLACEHOLDER.TITLE: TITLE,
    PP_PLACEHOLDER.BODY: BODY,
    PP_PLACEHOLDER.CENTER_TITLE: COVER_TITLE,
    PP_PLACEHOLDER.SUBTITLE: COVER_SUBTITLE,
    PP_PLACEHOLDER.FOOTER: FOOTER,
    PP_PLACEHOLDER.DATE: Box(710, 510, 160, 18),
    PP_PLACEHOLDER.SLIDE_NUMBER: Box(880, 510, 40, 18),
}


def lengths(box: Box) -> tuple[Any, ...]:
    """A box as python-pptx takes it."""
    return tuple(Pt(each) for each in box)


def blank_deck() -> Any:
    """A wide presentation with no slides."""
    deck = pptx.Presentation()
    deck.slide_width, deck.slide_height = Pt(WIDTH), Pt(HEIGHT)
    deck.element.sldSz.attrib.pop("type", None)
    for layout in list(deck.slide_layouts):
        if layout.name not in (COVER, TITLE_ONLY, "Title and Content", "Blank"):
            deck.slide_layouts.remove(layout)
    master = deck.slide_master
    _recolour(master.part.part_related_by(RELATIONSHIP_TYPE.THEME))
    for shape in (*master.placeholders, *list(deck.slide_layouts[0].placeholders)[:2]):
        _place(shape)
    (style,) = master.element.xpath("p:txStyles/p:titleStyle/a:lvl1pPr")
    style.set("algn", "l")
    style[-1].attrib.update({"sz": str(100 * TITLE_SIZE), "b": "1"})
    cover = deck.slide_layouts[0].background.fill
    cover.solid()
    cover.fore_color.theme_color = ACCENT
    return deck


def add_footer(slide: Any, title: str, date: str) -> None:
    """A slide shows its layout's footer, date and number only if it has copies of them."""
    texts = {PP_PLACEHOLDER.FOOTER: title, PP_PLACEHOLDER.DATE: date}
    for source in slide.slide_layout.placeholders:
        if (kind := source.placeholder_format.type) in (*texts, PP_PLACEHOLDER.SLIDE_NUMBER):
            element = copy.deepcopy(source.element)
            element.xpath("p:nvSpPr/p:cNvPr")[0].set("id", str(1000 + len(slide.shapes)))
            slide.shapes.element.append(element)
            if kind in texts:
                shape = slide.shapes[-1]
                # Without a place of its own, LibreOffice sets a footer in its default font.
                shape.left, shape.top, shape.width, shape.height = lengths(_PLACES[kind])
                shape.text_frame.text = texts[kind]


def _recolour(theme: Any) -> None:
    xml = theme.blob.decode()
    for name, colour in _COLOURS.items():
        own = f'<a:{name}><a:srgbClr val="{colour}"/></a:{name}>'
        xml = re.sub(f"<a:{name}>.*?</a:{name}>", own, xml, flags=re.DOTALL)
    theme.blob = xml.encode()


def _place(shape: Any) -> None:
    kind, frame = shape.placeholder_format.type, shape.text_frame
    shape.left, shape.top, shape.width, shape.height = lengths(_PLACES[kind])
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    frame.auto_size = MSO_AUTO_SIZE.NONE
    if kind == PP_PLACEHOLDER.CENTER_TITLE:
        frame.vertical_anchor = MSO_ANCHOR.BOTTOM
    for style in shape.element.xpath("p:txBody/a:lstStyle/a:lvl1pPr"):
        is_left = kind in (PP_PLACEHOLDER.FOOTER, PP_PLACEHOLDER.SUBTITLE)
        style.set("algn", "l" if is_left else "r")
        style[-1].set("sz", str(100 * (20 if kind == PP_PLACEHOLDER.SUBTITLE else FOOTER_SIZE)))

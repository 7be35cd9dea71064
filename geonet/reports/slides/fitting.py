"""Making text fit its box. PowerPoint shrinks text only while someone types, so it is done here."""

import re
import unicodedata
from functools import cache

LINE = 1.22  # Calibri's line, in font sizes
_NOT_TEXT = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]+")
# A little over Calibri's widths, in font sizes.
_WIDTHS = {" .,:;'ijlI|!": 0.27, "frt()[]/-": 0.37, "mwM%&": 0.86, "W@…—": 0.92}
_BOLD = 1.04


def plain(text: str) -> str:
    """On one line, without the characters that XML cannot hold."""
    return _NOT_TEXT.sub(" ", text)


@cache
def _letter_width(letter: str) -> float:
    if known := [width for letters, width in _WIDTHS.items() if letter in letters]:
        return known[0]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return 0.66 if letter.isupper() or ord(letter) > 0x24F else 0.52


def width_of(text: str, size: float, *, bold: bool = False) -> float:
    """Of one line, in points."""
    return sum(map(_letter_width, text)) * size * (_BOLD if bold else 1)


def line_count(text: str, size: float, width: float, *, bold: bool = False) -> int:
    """How many lines the text wraps to."""
    lines, used, space = 1, 0.0, width_of(" ", size, bold=bold)
    for word in text.split(" "):
        length = width_of(word, size, bold=bold)
        if used and used + length > width:
            lines, used = lines + 1, 0.0
        while length > width:
            lines, length = lines + 1, length - max(width - size, width / 2)
        used += length + space
    return lines


def shortened(text: str, size: float, width: float, lines: int = 1, *, bold: bool = False) -> str:
    """As much of the text as fits, with an ellipsis if that is not all."""
    text = plain(text)
    if line_count(text, size, width, bold=bold) <= lines:
        return text
    fits, too_long = 0, len(text)
    while too_long - fits > 1:
        middle = (fits + too_long) // 2
        if line_count(text[:middle] + "…", size, width, bold=bold) <= lines:
            fits = middle
        else:
            too_long = middle
    return text[:fits].rstrip(" ,;:") + "…"


def fitted(
    text: str, sizes: range, width: float, height: float, *, bold: bool = False
) -> tuple[str, int]:
    """The text at the first of the sizes that holds it, or else shortened at the last."""
    text = plain(text)
    for size in sizes:
        lines = max(int(height / (size * LINE)), 1)
        if line_count(text, size, width, bold=bold) <= lines:
            break
    return shortened(text, size, width, lines, bold=bold), size


def brief(name: str) -> str:
    """A name that leaves room for the sentence around it."""
    return shortened(name, 1, 20)

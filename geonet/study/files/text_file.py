"""CSV and TSV files, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.csv

from geonet.core.csv_text import unguard_formulas
from geonet.core.errors import InputError
from geonet.study import limits
from geonet.study.files.grid import header_row, sheet_from_grid
from geonet.study.files.sheet import Recognise, Sheet

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_CODE_PAGES = "cp1250 cp1251 cp1252 cp1253 cp1254 cp1255 cp1256 cp932 cp949 cp950 gb18030"
_SEPARATORS = ",;\t|"
_HEAD_CHARACTERS = 4_000_000
_HEAD_LINES = 1000


def require_file(path: Path, most_bytes: int = limits.FILE_BYTES) -> None:
    """Refuse a path that is not a readable file of a sane size."""
    try:
        if not path.is_file():
            what = "is not a file" if path.exists() else "does not exist"
            raise InputError(f"{path} {what}. Check the name and the folder.")
        limits.require_within(str(path), path.stat().st_size, most_bytes, "bytes")
        path.open("rb").close()
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"Cannot read {path}: {getattr(error, 'strerror', error)}.") from error


def read_bytes(path: Path, most_bytes: int = limits.FILE_BYTES) -> bytes:
    """A file's content."""
    require_file(path, most_bytes)
    return path.read_bytes()


def decoded(content: bytes, label: str, encoding: str | None = None) -> tuple[str, str]:
    """The text, and the encoding's name if it had to be guessed."""
    encoding = encoding or next((e for mark, e in _MARKS.items() if content.startswith(mark)), None)
    head = content[:2000]
    if encoding is None and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8").lstrip("\ufeff"), ""
    except (UnicodeDecodeError, LookupError) as error:
        if encoding:
            raise InputError(f"{label} cannot be read as {encoding}: {error}.") from error
    # Rows pasted together from two sources leave a few Windows bytes in a UTF-8 file.
    text = content.decode(errors="surrogateescape")
    strays = len(_STRAY_BYTE.findall(text, 0, 1_000_000))
    if len(re.findall("[\x80-\u017f]", text[:1_000_000])) > strays:
        return _STRAY_BYTE.sub(_as_windows, text), "a mixture of UTF-8 and cp1252"
    guess = _legacy_encoding(content)
    return content.decode(guess, errors="replace"), guess


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _legacy_encoding(content: bytes) -> str:
    """Western text has its accented letters one at a time; other scripts come in runs."""
    runs = re.findall(rb"[\x80-\xff]+", content[:1_000_000])
    if sum(map(len, runs)) > 1.7 * len(runs):
        from charset_normalizer import from_bytes

        sample = content[:1_000_000].rpartition(b"\n")[0] or content
        if (match := from_bytes(sample, cp_isolation=_CODE_PAGES.split()).best()) is not None:
            return match.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", content) else "cp1252"


def read_delimited(content: bytes, label: str, recognise: Recognise, encoding: str | None) -> Sheet:
    """The table in a text file."""
    text, guess = decoded(content, label, encoding)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\x1a\0")
    if text.startswith(("<?xml", "<html", "<HTML", "<!DOCTYPE", "<table")):
        raise InputError(f"{label} is a web page or XML. Open it, and save it as CSV or xlsx.")
    if "\0" in text:
        raise InputError(f"{label} is not a text file. Save the table as CSV or xlsx.")
    head = text[:_HEAD_CHARACTERS]
    head = "\n".join(head.split("\n", _HEAD_LINES)[:_HEAD_LINES])
    separator = _separator(head, recognise)
    if separator == '"' or not separator.isascii():
        raise InputError(f"{label} has {separator!r} between its cells. Use commas or semicolons.")
    top = _first_rows(head, separator)
    if not any(map(any, top)):
        raise InputError(f"{label} is empty.")
    header, width = header_row(top, recognise), max(map(len, top))
    limits.require_table_within(label, text.count("\n") + 1, width)
    grid = _regular_grid(text, separator, top[: header + 1])
    if grid is None:
        grid = _grid(text, separator, width, label)
        _require_whole_rows(grid, header, len(top[header]), separator, label)
    if "'" in text:
        grid = grid.apply(unguard_formulas)
    warnings = []
    if guess:
        sample = re.search(r"\w*[^\x00-\x7f]\w*", text)
        warnings.append(
            f"{label} is not UTF-8, so it was read as {guess}. If '{sample and sample[0]}' looks "
            "wrong, save it as UTF-8 or give the table an `encoding`."
        )
    decimal = "." if separator == "," else None
    return sheet_from_grid(label, grid, recognise, usual_decimal=decimal, warnings=tuple(warnings))


def _first_rows(head: str, separator: str) -> list[list[str]]:
    rows: list[list[str]] = []
    try:
        reader = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True)
        rows.extend([cell.strip() for cell in row] for row in islice(reader, 60))
    except csv.Error:
        pass  # A wrong separator can make one endless quoted field.
    return rows


def _separator(head: str, recognise: Recognise) -> str:
    if declared := re.match(r'"?sep=(.)"?\n', head, flags=re.IGNORECASE):
        return declared[1]

    def fit(separator: str) -> tuple[int, int, int]:
        rows = [row for row in _first_rows(head, separator) if len(row) > 1]
        known = max((sum(map(recognise, set(row[:500]))) for row in rows), default=0)
        width, regular = next(iter(Counter(map(len, rows)).most_common(1)), (0, 0))
        return known, regular, width

    return max(_SEPARATORS, key=fit)


def _regular_grid(text: str, separator: str, head: list[list[str]]) -> pd.DataFrame | None:
    """The cells, by a quicker reader, if each line below the header is one row as wide as it."""
    width = len(head[-1])
    is_spaced = '"' in text and f'{separator} "' in text
    if is_spaced or any(len(row) > width or "\n" in "".join(row) for row in head):
        return None
    names = list(map(str, range(width)))
    try:
        body = pyarrow.csv.read_csv(
            pa.py_buffer(text.encode(errors="replace")),
            pyarrow.csv.ReadOptions(skip_rows=len(head), column_names=names, block_size=1 << 22),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowException:
        return None
    is_unclosed = '"' in text and text.count('"') % 2
    if is_unclosed or len(head) + len(body) != text.count("\n") + (not text.endswith("\n")):
        return None
    padded = [row + [""] * (width - len(row)) for row in head]
    top = pa.table([list(cells) for cells in zip(*padded, strict=True)], schema=body.schema)
    grid = pa.concat_tables([top, body]).combine_chunks().to_pandas()
    return grid.set_axis(range(width), axis=1)


def _grid(text: str, separator: str, width: int, label: str) -> pd.DataFrame:
    rows, encoded = text.count("\n") + 1, text.encode(errors="replace")
    while True:
        limits.require_table_within(label, rows, width)
        try:
            grid = pd.read_csv(
                io.BytesIO(separator.encode() * width + b"\n" + encoded),  # Sets the width.
                sep=separator,
                header=None,
                dtype="str",
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
            ).iloc[1:]
        except pd.errors.ParserError as error:
            if longer := re.search(r"saw (\d+)", str(error)):
                width = max(int(longer[1]), 2 * width)
                continue
            start = re.search(r"row (\d+)", str(error))
            where = f", row {start[1]}" if start else ""
            raise InputError(f'{label}{where}: a quote (") opens and never closes.') from error
        return grid.fillna("").reset_index(drop=True)


def _require_whole_rows(
    grid: pd.DataFrame, header: int, width: int, separator: str, label: str
) -> None:
    """Catch the two slips that shift or swallow cells: a bare separator and a stray quote."""
    body = grid.iloc[header + 1 :]
    faults = []
    if width < grid.shape[1]:
        is_longer = (body[width].str.strip() != "") & ~body[0].str.startswith("#")
        faults += [
            f"{label}, row {row + 1}: it has more cells than the header. Put quotes round any "
            f"value that holds a {separator!r}."
            for row in body.index[is_longer][:20]
        ]
    for column in body.columns[: min(width, 200)]:
        several_lines = body[column][body[column].str.contains("\n", regex=False)]
        # Unlike an address of several lines, it holds the end of one row and the start of another.
        faults += [
            f'{label}, row {row + 1}: a quote (") takes in the rows after it. Close or remove it.'
            for row, cell in several_lines.items()
            if cell.partition("\n")[0].count(separator) >= width - 1 - column
            and max(line.count(separator) for line in cell.split("\n")[1:]) >= column
            and width > 1
        ][:20]
    if faults:
        raise InputError(faults)

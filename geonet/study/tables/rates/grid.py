"""Cards whose columns are zones, weight breaks or bands of distance."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from geonet.core.errors import InputError, name_some
from geonet.study.cells.headers import NAMES, column_of
from geonet.study.files.sheet import Sheet
from geonet.study.settings.sources import TableSource
from geonet.study.tables.rates.bands import Band, band_of, decimal_in
from geonet.study.vocabulary.units import Units, units_in
from geonet.study.vocabulary.words import meanings_in

_ZONE = r"(?i)(?:zon[ea][ _-]*|z ?(?=\d))(\d+[a-z]?|[a-z]\d*|[ivx]+)(?![a-z\d])[ _:(-]*(.*?)\)?"
_PRICE_WORDS = r"(?i)^(?:rate|price|cost)[ _]+"


class GridColumn(NamedTuple):
    """A column of prices, and what its header says that they are for."""

    position: int
    text: str
    zone: str
    band: Band | None
    units: Units  # of its prices


@dataclass(frozen=True)
class Grid:
    """`axis` is what the columns' bands measure: `kg`, `km`, or "" if they have none."""

    columns: list[GridColumn]
    axis: str

    @property
    def keys(self) -> list[str]:
        """The name under which each column is read."""
        return [f"price {column.position}" for column in self.columns]


def zone_key(label: str) -> str:
    """A zone as it is compared: `Zone 2`, `z2` and `002` are one."""
    bare = re.sub(r"^(?:zon[ea][ _-]*|z ?(?=\d))", "", label.strip().lower())
    return re.sub(r"^0+(?=\d)|(?<=\d)\.0+$", "", bare)


def find_grid(sheet: Sheet, source: TableSource, charted: Collection[str]) -> Grid:
    """The columns of prices, if there are any. `charted` are the zones of the zone chart."""
    given = {text.lower() for text in (*source.ignore, *source.columns.values()) if text}
    decimal = source.decimal or decimal_in(sheet.headers)
    columns = [
        column
        for position, text in enumerate(sheet.headers)
        if text.lower() not in given and (column := _column(position, text, decimal, charted))
    ]
    others = set(sheet.headers) - {column.text for column in columns}
    down = {fit.column[-2:] for text in others if (fit := column_of(text, NAMES["rates"]))}
    over = " ".join(sheet.captions.get(column.text, "") for column in columns)
    is_lone = all(each.band and each.band.is_lone and not each.band.units for each in columns)
    if "kg" in down and is_lone and "zone" in meanings_in(f"{over} {sheet.title}"):
        columns = [each._replace(zone=zone_key(each.text), band=None) for each in columns]
    if any(column.zone in charted for column in columns):
        columns = [column._replace(band=None) if column.zone else column for column in columns]
    return Grid(columns, _axis(sheet, columns, down, over))


def _column(
    position: int, text: str, decimal: str | None, charted: Collection[str]
) -> GridColumn | None:
    name, units = re.sub(_PRICE_WORDS, "", unicodedata.normalize("NFKC", text)), {}
    if priced := re.fullmatch(r"(.+?) *[(\[]([^()]*(?:/|per |[$€£]|[A-Z]{3})[^()]*)[)\]]", name):
        stated = units_in(priced[2])
        if {"currency", "per_flow"} & set(stated) or re.search("/|per ", priced[2]):
            name, units = priced[1], stated
    if zone := re.fullmatch(_ZONE, name):
        band = band_of(zone[2], decimal) if zone[2] else None
        return GridColumn(position, text, zone_key(zone[1]), band, units)
    if zone_key(name) in charted:
        return GridColumn(position, text, zone_key(name), None, units)
    band = band_of(name, decimal)
    if band and (re.search(r"\d", name) or not column_of(name, NAMES["rates"])):
        return GridColumn(position, text, "", band, units)
    return None


def _axis(sheet: Sheet, columns: list[GridColumn], down: set[str], over: str) -> str:
    """Units say what the bands measure. Without any, it is what the rows do not."""
    bands = [column.band for column in columns if column.band]
    kinds = {kind for band in bands for kind in band.units}
    if bands and (len(bands) < len(columns) or len(kinds) > 1):
        raise InputError(
            f"{sheet.label}: the columns {name_some(column.text for column in columns)} are not "
            "all bands of weight, or all of distance. Word their headers alike."
        )
    if not bands:
        return ""
    if kinds:
        axis = "km" if "km" in kinds else "kg"
    else:
        is_far = "kg" in down or columns[0].zone or "distance" in meanings_in(over)
        axis = "km" if is_far else "kg"
    if axis in down:
        raise InputError(
            f"{sheet.label}: both its rows and the columns "
            f"{name_some(column.text for column in columns)} are bands of "
            f"{'weight' if axis == 'kg' else 'distance'}. Put the right unit in each header."
        )
    return axis

"""A table of shipments, with each one's ends, weight, distance, mode and amount paid."""

from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.csv_text import unguard_formulas
from geonet.core.errors import InputError
from geonet.core.sphere import great_circle_km
from geonet.core.units import KM_PER_MILE
from geonet.study.bills.ends import read_end
from geonet.study.cells.accounting import account_for
from geonet.study.cells.corrections import corrected
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import NAMES, Header
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.measures import states_length
from geonet.study.cells.rows import keep_data_rows, read_sound_rows
from geonet.study.files.reading import read_sheet, sheet_from_frame
from geonet.study.files.sheet import Sheet
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.bounded import BoundedFields
from geonet.study.tables.rates.charges import FreightMeasures, basis_of
from geonet.study.tables.rates.rows import drop_second_origin
from geonet.study.vocabulary.units import strange_words

_AXES = ("lat", "lon")
_LOCAL_KM = 50  # Nearer than this, a town's centre says little of the drive.
_LEAST_DETOUR, _MOST_DETOUR = 0.95, 1.8  # of the median lane, over its great circle


@dataclass(frozen=True, kw_only=True)
class Shipments:
    """Shipments, and the rows that they were read from."""

    table: pd.DataFrame  # `origin` and `destination` as positions; `kg`, `km`, `paid`, `mode`
    # `id`, `name`, `postal_code`, `state`, `country`, `lat` and `lon`, and a `key` that tells
    # apart the addresses of one id
    origins: pd.DataFrame
    destinations: pd.DataFrame
    sheet: Sheet  # as it was given
    lines: pd.DataFrame  # by row of the sheet: its `shipment`, and its `share` of that


def read_shipments(
    given: Any,
    table: str,
    settings: Settings,
    source: TableSource,
    findings: Findings,
    *,
    like: TableSource | None = None,
) -> Shipments:
    """Read a file or a DataFrame. Only the table `bills` needs amounts paid.

    It is read `like` another source, as far as it has the headers that that one names.
    """
    sheet = corrected(_sheet(given, table, source, like or source), source.corrections, findings)
    source = _inherited(source, like, sheet) if like else source
    fields = BoundedFields(sheet, table, NAMES["bills"], source, findings)
    drop_second_origin(fields)
    keep_data_rows(fields)
    fields.require("weight_kg", *["freight_paid"] * (table == "bills"))
    fields.map.settled |= {each.position for each in fields.map.left_over if _is_of_time(each)}
    account_for(fields)
    measures = FreightMeasures(settings, "kg", 1.0)
    shipments = read_sound_rows(fields, lambda rows: _shipments(rows, measures, sheet))
    findings.raise_faults()
    return shipments


def _is_of_time(header: Header) -> bool:
    """A bill's month or year is a number that sets no price."""
    return set(header.units) == {"a_year"} and not strange_words(header.text)


def _sheet(given: Any, table: str, source: TableSource, like: TableSource) -> Sheet:
    if isinstance(given, pd.DataFrame):
        return sheet_from_frame(given, f"The {table} table")
    if not isinstance(given, str | PathLike):
        raise InputError(f"`{table}` should be a file or a DataFrame, not {type(given).__name__}.")
    mapped = source.model_copy(update={"columns": like.columns | source.columns})
    return read_sheet(Path(given), table, source, recogniser(NAMES["bills"], mapped))


def _inherited(source: TableSource, like: TableSource, sheet: Sheet) -> TableSource:
    has = {header.lower() for header in sheet.headers}
    columns = {key: text for key, text in like.columns.items() if not text or text.lower() in has}
    change = {
        "columns": columns | source.columns,
        "ignore": (*source.ignore, *(text for text in like.ignore if text.lower() in has)),
        "trust": (*source.trust, *like.trust),
        "fill": like.fill | source.fill,
    }
    return source.model_copy(update=change)


def _shipments(fields: Fields, measures: FreightMeasures, sheet: Sheet) -> Shipments:
    km = measures.km(fields, "distance_km", fields.number("distance_km", -np.inf))
    measures.doubt_bare_distance(fields, "distance_km")
    origins, origin = read_end(fields, "origin", km)
    destinations, destination = read_end(fields, "destination", km)
    lines = pd.DataFrame({"origin": origin, "destination": destination}).assign(
        kg=_kg(fields, measures),
        km=km,
        paid=_paid(fields, measures) if fields.table == "bills" else np.nan,
        mode=unguard_formulas(fields.text("mode")).to_numpy(),
    )
    _doubt_distances(fields, km, origins.iloc[origin], destinations.iloc[destination])
    table, shares = _whole_shipments(fields, lines)
    return Shipments(
        table=table, origins=origins, destinations=destinations, sheet=sheet, lines=shares
    )


def _kg(fields: Fields, measures: FreightMeasures) -> FloatArray:
    kg, header = measures.flow(fields, "weight_kg", -np.inf), fields.headers.get("weight_kg")
    if header is None or header.unit_column is not None or {"flow", "other"} & set(header.units):
        return kg
    units, distance = measures.settings.units, fields.headers.get("distance_km")
    in_miles = units.distance == "mi" or (distance and distance.units.get("km") == KM_PER_MILE)
    unit = units.flow or ("lb" if in_miles else "kg")
    if units.flow is None:
        fix = f"Set {fields.table}.columns.weight_{unit}={header.text}, or with its true unit."
        fields.doubt("weight_kg", f"'{header.text}' states no unit, so it is read in {unit}.", fix)
    return kg * measures.kg_in(fields, "weight_kg", unit)


def _paid(fields: Fields, measures: FreightMeasures) -> FloatArray:
    header = fields.headers.get("freight_paid")
    if header and (basis := basis_of(header.units)) and basis.charge != "per_shipment":
        raise InputError(
            f"{fields.sheet.label}, column '{header.text}' is a rate for a weight or a distance. "
            "Give what each shipment paid in all, as in bills.columns.freight_paid=HEADER."
        )
    return measures.amounts(fields, "freight_paid")


def _doubt_distances(
    fields: Fields, km: FloatArray, start: pd.DataFrame, end: pd.DataFrame
) -> None:
    """No road is shorter than the great circle, so miles that pass for km show."""
    direct = great_circle_km(*(each[axis].to_numpy() for each in (start, end) for axis in _AXES))
    is_judged = (direct > _LOCAL_KM) & (km > 0)
    if not is_judged.any():
        return
    detour = float(np.median(km[is_judged] / direct[is_judged]))
    header = fields.headers.get("distance_km")
    is_bare = header is not None and not states_length(header)
    if detour < _LEAST_DETOUR or (is_bare and detour > _MOST_DETOUR):
        text, unit = fields.header("distance_km"), "mi" if detour < 1 else "km"
        message = f"as read, '{text}' is {detour:.2f} times the straight line between the ends."
        fix = f"If it is in {unit}, name it distance_{unit}."
        fields.doubt("distance_km", message, fix)


def _whole_shipments(fields: Fields, lines: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Lines with one `shipment_id` and the same two ends are one shipment."""
    ids = fields.text("shipment_id").to_numpy()
    alone = np.where(ids == "", np.arange(len(lines)), -1)
    groups = lines.groupby([ids, alone, lines["origin"], lines["destination"]], sort=False)
    shipment, size = groups.ngroup().to_numpy(), groups.size().to_numpy()
    table = groups[["origin", "destination", "km", "mode"]].first().reset_index(drop=True)
    table[["kg", "paid"]] = groups[["kg", "paid"]].sum(min_count=1).to_numpy()
    if (size > 1).any():
        fields.findings.notes.append(
            f"{fields.sheet.label}: by '{fields.header('shipment_id')}', its {len(lines):,} rows "
            f"are {len(table):,} shipments."
        )
        is_repeated = (groups["paid"].nunique(dropna=False).to_numpy() == 1) & table["paid"].gt(0)
        # Lines of equal weight may each have paid an equal part.
        is_telling = groups["kg"].nunique().to_numpy() > 1
        if is_repeated[is_telling if is_telling.any() else size > 1].mean() > 0.5:
            table["paid"] /= np.where(is_repeated, size, 1)
            message = "the lines of a shipment repeat one amount, which is counted once."
            fields.doubt("freight_paid", message, "Otherwise give a row for each shipment.")
    share = _shares(lines["kg"].to_numpy(), shipment)
    return table, pd.DataFrame({"shipment": shipment, "share": share}, fields.rows)


def _shares(kg: FloatArray, shipment: IntArray) -> FloatArray:
    """Each line's part of its shipment: by weight, or an equal one if no line has any."""
    weight = np.where(kg > 0, kg, 0.0)
    weight[np.bincount(shipment, weight)[shipment] == 0] = 1.0
    return np.asarray(weight / np.bincount(shipment, weight)[shipment])

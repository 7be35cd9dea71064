"""A workbook to fill in: a sheet for each table, and one that explains the columns."""

import csv
import io
from collections.abc import Mapping
from typing import Any

import xlsxwriter

_ID = {"id": "Required. Any text, one for each place.", "name": "Shown on maps and pages."}
_PLACE = {
    "lat": "Latitude in degrees. Give lat and lon, or a zip, or a city and state.",
    "lon": "Longitude in degrees; west is negative.",
    "zip": "ZIP code, or postal code abroad. Used where lat and lon are blank.",
    "city": "Used where lat, lon and zip are blank.",
    "state": "State or province. For places outside the US, add a column named country.",
}
_SHEETS = {
    "demand": {
        **_ID,
        **_PLACE,
        "demand (pallets)": "Required. A year's. The header may say cases, kg, lb or tonnes.",
        "shipment_size": "Units in one delivery. It decides the freight: parcel, LTL or a truck.",
        "product": "Give a customer a row for each product.",
        "current_site": "Id of the site that serves it today, to measure the saving against.",
    },
    "sites": {
        **_ID,
        **_PLACE,
        "capacity": "Most throughput a year, in the unit of demand. Blank is unlimited.",
        "min_throughput": "Least throughput a year, if the site opens.",
        "status": "candidate, existing, open (must be used) or closed (must not).",
        "fixed_cost": "Cost a year. With this or variable_cost, the site costs exactly that.",
        "variable_cost": "Cost of each unit handled. Leave both blank to have the site costed.",
        "rent": "For a sq ft a year. Blank takes a local figure.",
        "wage": "For an operator a year. Blank takes a local figure.",
    },
    "plants": {
        **_ID,
        **_PLACE,
        "capacity": "Most output a year. Blank is unlimited.",
        "unit_cost": "Cost of making or buying one unit.",
        "product": "Give a plant a row for each product. Blank is all of them.",
    },
    "lanes": {
        "origin": "Id of a plant or a site. Lanes that are not listed are priced by road.",
        "destination": "Id of a site or a customer.",
        "unit_cost": "Cost of carrying one unit.",
        "distance_km": "Or name the column distance_mi. With no cost either, the lane is barred.",
    },
    "products": {
        "id": "As in the demand's product column.",
        "weight_kg": "Weight of one unit.",
        "value": "Value of one unit.",
    },
}
_INTRODUCTION = (
    "Replace the example rows with your own. Only the demand sheet needs any rows.",
    "Find mistakes with:  geonet check study.xlsx",
    "Get the plan with:  geonet solve study.xlsx",
    "For rules, rates and scenarios, name this workbook in study.yaml and solve that file.",
)
# Formatted as text, so that Excel keeps leading zeros.
_TEXT = ("id", "name", "zip", "status", "product", "current_site", "origin", "destination")
_STATUSES = ["candidate", "existing", "open", "closed"]


def workbook_to_fill(examples: Mapping[str, str]) -> bytes:
    """An xlsx file whose sheets start with the rows of `examples`, CSV text by table."""
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "font_color": "white", "bg_color": "#1f3a5f"})
        _write_help(book.add_worksheet("help"), heading)
        text = book.add_format({"num_format": "@"})
        for table, columns in _SHEETS.items():
            sheet = book.add_worksheet(table)
            sheet.write_row(0, 0, list(columns), heading)
            sheet.freeze_panes(1, 0)
            rows = list(csv.DictReader(examples.get(table, "").splitlines()))
            for at, header in enumerate(columns):
                column = header.split()[0]
                is_text = column in _TEXT
                sheet.set_column(at, at, 22 if column == "name" else 16, text if is_text else None)
                for number, row in enumerate(rows, start=1):
                    if cell := row.get(column):
                        sheet.write(number, at, cell if is_text else float(cell))
                if column == "status":
                    sheet.data_validation(1, at, 5000, at, {"validate": "list", "value": _STATUSES})
    return content.getvalue()


def _write_help(sheet: Any, heading: Any) -> None:
    sheet.write_column(0, 0, _INTRODUCTION)
    top = len(_INTRODUCTION) + 1
    sheet.write_row(top, 0, ["Sheet", "Column", "Meaning"], heading)
    rows = [(table, *entry) for table, columns in _SHEETS.items() for entry in columns.items()]
    for number, row in enumerate(rows, start=top + 1):
        sheet.write_row(number, 0, row)
    sheet.set_column(0, 1, 18)
    sheet.set_column(2, 2, 80)

"""Opening a study's tables: finding each, and joining what other tables know of its rows."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.core.files import file_sha256
from geonet.study.cells.accounting import account_for
from geonet.study.cells.corrections import corrected
from geonet.study.cells.fields import Fields
from geonet.study.cells.headers import MEASURES, NAMES
from geonet.study.cells.mapping import recogniser
from geonet.study.cells.rows import keep_data_rows
from geonet.study.files.folder import Folder
from geonet.study.files.reading import read_sheet, sheet_from_frame, sheet_of
from geonet.study.files.sheet import Sheet
from geonet.study.files.workbook import Workbook, is_workbook
from geonet.study.findings import Findings
from geonet.study.places.detect import detect_places, has_fine_place
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TABLES, TableSource
from geonet.study.tables import joins
from geonet.study.tables.book import Book, has_figures
from geonet.study.tables.bounded import BoundedFields
from geonet.study.tables.common import keep_own_rows
from geonet.study.tables.shipped import shipped_table
from geonet.study.vocabulary.words import meanings_in

_PLACED = ("demand", "customers", "sites", "plants")
# A table's own sheet first, so that no other table takes it for what it holds.
_FINDING_ORDER = ("demand", "customers", "sites", "plants", "lanes", "products", "regions")
_OF_THE_CHAIN = ("recipes", "duties")


class Opener:
    """The tables that the settings name, that were given as DataFrames, or that a workbook has."""

    def __init__(
        self, settings: Settings, frames: Mapping[str, Any], folder: Folder, findings: Findings
    ) -> None:
        self._settings, self._frames, self._folder = settings, frames, folder
        self.findings = findings
        self.sources: dict[str, TableSource] = {
            table: getattr(settings, table) or TableSource() for table in TABLES
        }
        self._books: dict[Path, Book] = {}
        self._main: tuple[str, Book] | None = None
        self._found: set[str] = set()  # the tables that the study did not name
        self._beside: dict[tuple[str, int], Sheet] = {}
        self._read: set[tuple[str, int]] = set()
        self.placed: dict[str, Fields] = {}  # the tables of places that have been opened

    def book_of(self, table: str) -> tuple[Book | None, bool]:
        """The workbook that holds a table, if any, and whether it is the study's own."""
        file = self.sources[table].file
        return self._book(file) if file else None, self._is_in_main_book(table)

    def is_given(self, table: str) -> bool:
        """Whether the study has the table."""
        return table in self._frames or self.sources[table].is_given

    def find_sheets(self) -> None:
        """Take the tables that are not given from the study's workbook, or from the demand's."""
        name = self._settings.workbook or self.sources["demand"].file
        if name is None or not (self._settings.workbook or is_workbook(self._folder.file(name))):
            return
        if (book := self._book(name)) is None:
            raise InputError(f"{name} is not a workbook.")
        self._main = name, book
        for table in (*_FINDING_ORDER, *_OF_THE_CHAIN, "rates", "places"):
            source = self.sources[table]
            is_elsewhere = self.is_given(table) and source.file != name
            if is_elsewhere or (table == "places" and not source.sheet):
                continue
            with self.findings.collecting():
                sheet = source.sheet or book.find(table, source)
                if sheet or table == "demand":
                    self.sources[table] = source.model_copy(update={"file": name, "sheet": sheet})
                    self._found |= set() if source.sheet or source.file else {table}
                if sheet in book.workbook.names and (part := book.sheet(sheet, table, source)):
                    book.used.add((part.name, part.first_column))

    def sheet(self, table: str) -> Sheet:
        """The cells of a table that is given."""
        source = self.sources[table]
        if table in self._frames:
            return sheet_from_frame(self._frames[table], f"The {table} table")
        if source.shipped:
            return sheet_from_frame(shipped_table(source), f"The shipped {source.shipped}")
        if source.file is None:
            return sheet_from_frame(pd.DataFrame(source.rows, dtype=object), f"{table}.rows")
        path, recognise = self._folder.file(source.file), recogniser(NAMES[table], source)
        if book := self._book(source.file):
            sheet = sheet_of(book.workbook, table, source, recognise)
            book.used.add((sheet.name, sheet.first_column))
            self.findings.sheets[table] = sheet.name
            if (
                sheet.name in book.workbook.hidden
                and not (getattr(self._settings, table) or TableSource()).sheet
            ):
                message = f"{sheet.label} is hidden, and is read as {table}."
                self.findings.doubts.append(
                    Doubt(message, f"Set {table}.sheet={sheet.name}, or to another.")
                )
        else:
            sheet = read_sheet(path, table, source, recognise)
        self.findings.inputs[source.file] = file_sha256(path)
        self._read.add((sheet.label, sheet.first_column))
        self._beside |= {(each.label, each.first_column): each for each in sheet.beside}
        return sheet

    def fields(self, table: str, sheet: Sheet | None = None) -> Fields | None:
        """A table's data rows, with the columns that other tables give them."""
        if not self.is_given(table):
            return None
        source = self.sources[table]
        sheet = corrected(sheet or self.sheet(table), source.corrections, self.findings)
        fields = BoundedFields(sheet, table, NAMES[table], source, self.findings)
        if table in _PLACED:
            self._complete(fields)
            self.placed[table] = fields
        keep_data_rows(fields)
        for other in keep_own_rows(fields) if table in _PLACED else ():
            if not self.is_given(other) and source.file:
                change = {"file": source.file, "sheet": source.sheet}
                self.sources[other] = self.sources[other].model_copy(update=change)
        is_unfilled_sheet = not len(fields) and source.sheet and table != "demand"
        return None if is_unfilled_sheet else fields

    def account(self) -> None:
        """Doubt the sheets, and the tables beside others, that nothing has read."""
        if self._main is not None:
            lacking = [
                table
                for table in _FINDING_ORDER[2:6]
                if not self.is_given(table) or self.sources[table].shipped
            ]
            self._main[1].account(self._main[0], lacking, self.findings)
        for key, sheet in self._beside.items():
            is_ignored = sheet.name.lower() in map(str.lower, self._settings.ignore_sheets)
            if key not in self._read and has_figures(sheet) and not is_ignored:
                headers = name_some(sheet.headers)
                message = f"{sheet.label}: the table beside, with {headers}, is not used."
                self.findings.doubts.append(Doubt(message, "Move it to a sheet of its own."))

    def _book(self, name: str) -> Book | None:
        path = self._folder.file(name)
        if path not in self._books and is_workbook(path):
            self._books[path] = Book(Workbook(path), self._settings.ignore_sheets)
        return self._books.get(path)

    def _complete(self, fields: Fields) -> None:
        """Join the customers, then the places, then any sheet with the costs of these rows."""
        table = fields.table
        if table == "demand" and (customers := self.fields("customers")) is not None:
            is_named = "customers" not in self._found
            if join := (joins.require_join if is_named else joins.find_join)(fields, customers):
                joins.borrow(fields, join)
                account_for(customers)
            elif self._main:
                self._main[1].used.discard((customers.sheet.name, customers.sheet.first_column))
        if not has_fine_place(fields) and len(fields):
            self._join_places(fields)
            _name_by_name(fields)
        if table in ("sites", "plants") and self._is_in_main_book(table):
            self._join_figures(fields)
        detect_places(fields, is_needed=not (self.is_given("lanes") or self.is_given("regions")))

    def _join_places(self, fields: Fields) -> None:
        if (places := self.fields("places")) is not None:
            if join := joins.find_join(fields, places):
                joins.borrow(fields, join)
        elif self._is_in_main_book(fields.table):
            self._join_spare(fields, "places", has_fine_place)

    def _join_figures(self, fields: Fields) -> None:
        def has_costs(other: Fields) -> bool:
            is_once = any(key in other and other.is_unique(key) for key in ("id", "name"))
            return is_once and any(
                MEASURES.get(column, "number") != "number"
                for column in joins.offered(fields, other)
            )

        self._join_spare(fields, fields.table, has_costs)

    def _join_spare(self, fields: Fields, table: str, is_wanted: Callable[[Fields], bool]) -> None:
        """Join the one unused sheet that has what is wanted. Between two, nothing is chosen."""
        assert self._main is not None
        book, found = self._main[1], []
        for sheet in book.spare_sheets(table):
            try:
                other = Fields(sheet, table, NAMES[table], TableSource(), Findings())
                keep_data_rows(other)
            except InputError:
                continue
            if is_wanted(other) and (join := joins.find_join(fields, other)):
                found.append(join)
        offers = [column for join in found for column in joins.offered(fields, join.other)]
        for join in found if len(set(offers)) == len(offers) else ():
            joins.borrow(fields, join)
            book.joined.add(join.other.sheet.name)
            if table != "places":
                account_for(join.other)
            self.findings.doubts += join.other.findings.doubts

    def _is_in_main_book(self, table: str) -> bool:
        file = self.sources[table].file
        return bool(self._main and file and self._book(file) is self._main[1])


def _name_by_name(fields: Fields) -> None:
    """A `Location` that led to a row's place is not its id, if the row has a name of its own."""
    is_key = "id" in fields.headers and meanings_in(fields.header("id")) == {"location"}
    is_mapped = "id" in fields.source.columns
    if is_key and not is_mapped and fields.borrowed and fields.is_unique("name"):
        fields.map.settled.add(fields.headers.pop("id").position)

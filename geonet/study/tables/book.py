"""A study's workbook: which sheet holds which table, and what to make of the others."""

from collections.abc import Iterator

from geonet.core.doubts import Doubt
from geonet.core.errors import InputError, name_some
from geonet.study.cells.contents import Contents
from geonet.study.cells.fields import list_setting
from geonet.study.cells.headers import NAMES, column_of
from geonet.study.cells.mapping import ColumnMap, recogniser
from geonet.study.files.reading import which_sheet
from geonet.study.files.sheet import Sheet
from geonet.study.files.sheet_names import PARTLY, name_rank, named_as
from geonet.study.files.workbook import Workbook
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource
from geonet.study.vocabulary import signs
from geonet.study.vocabulary.words import bare_words, meaning, meanings_in, words_of

_PLACES = {"lat", "zip", "fips", "city", "county", "wkt"}
# A sheet looks like a table if it has a column from each of its sets.
_MARKS = {
    "demand": ({"demand"}, {"id", "name", "state", *_PLACES}),
    "customers": ({"id", "name"},),
    "sites": ({"fixed_cost", "rent", "capacity", "variable_cost"}, {"id", "name", *_PLACES}),
    "plants": ({"capacity", "unit_cost"}, {"id", "name", *_PLACES}),
    "lanes": ({"origin"}, {"destination"}, {"unit_cost", "distance_km"}),
    "products": ({"id"}, {"weight_kg", "volume_m3"}),
    "recipes": ({"recipe"}, {"product"}, {"quantity"}),
    "duties": ({"rate"}, {"origin_country", "destination_country"}),
    "places": ({"id", "name"}, _PLACES),
    "rates": ({"from_kg", "to_kg", "from_km", "to_km", "minimum_charge", "zone", "per_shipment"},),
}

Part = tuple[str, int]  # a sheet's name, and the first column of a table on it


class Book:
    """Finds tables by their sheets' names, and by what the sheets hold."""

    def __init__(self, workbook: Workbook, ignored: tuple[str, ...]) -> None:
        self.workbook, self.used = workbook, set[Part]()
        self.joined: set[str] = set()  # Several tables may take their places from one sheet.
        lowered = {name.lower() for name in ignored}
        self.names = [name for name in workbook.names if name.lower() not in lowered]

    def sheet(self, name: str, table: str, source: TableSource | None = None) -> Sheet | None:
        """A sheet as it would be read for a table; None if it has no rows."""
        try:
            sheet = self.workbook.sheet(name, recogniser(NAMES[table], source or TableSource()))
        except InputError as error:
            if "is empty" in str(error):
                return None
            raise
        return sheet if len(sheet.cells) else None

    def find(self, table: str, source: TableSource) -> str | None:
        """The sheet of a table. Its name decides, but not against its content."""
        named = [name for name in self.names if name_rank(table, name) is not None]
        filled = [name for name in named if self._is_free(self.sheet(name, table, source))]
        visible = self._visible_if_any(filled)
        fitting = [name for name in visible if self._looks_like(name, table, source)]
        if table == "demand" and not fitting:
            fitting = self._demand_by_content(source)
            if len(fitting) > 1 and any(name_rank(table, name) == 0 for name in visible):
                fitting = []
        best = named_as(table, fitting or visible) or fitting
        if table in ("recipes", "duties"):
            best = [name for name in best if name in fitting]
        if table in ("products", "regions", "lanes"):
            best = [name for name in best if name in fitting or _is_plainly(table, name)]
        if table == "rates":  # A sheet of that name may as well hold wages or exchange rates.
            best = fitting
        if table == "sites" and not best:
            best = [name for name in self._costed_places(source) if self._may_be_sites(name)]
            return best[0] if len(best) == 1 else None
        if len(best) > 1 and table in ("demand", "sites"):
            raise which_sheet(self.workbook.path, self.names, table)
        return best[0] if len(best) == 1 else None

    def spare_sheets(self, table: str) -> Iterator[Sheet]:
        """The visible sheets that no table has taken, as `table` would read them."""
        for name in self.names:
            is_spare = name not in self.workbook.hidden and not _is_commentary(name)
            if is_spare and self._is_free(sheet := self.sheet(name, table)) and sheet:
                yield sheet

    def account(self, label: str, lacking: list[str], findings: Findings) -> None:
        """Doubt each unused sheet that holds figures."""
        taken = {name for name, _ in self.used} | self.joined
        unused = [name for name in self.names if name not in taken]
        if unused and len(self.workbook.names) > 1:
            findings.notes.append(f"{label}: did not use the sheets {name_some(unused, 10)}.")
        others = []
        for name in unused:
            if _is_commentary(name) or (sheet := self.sheet(name, "sites")) is None:
                continue
            table = next((each for each in lacking if self._looks_like(name, each)), None)
            if table and (name_rank(table, name) is not None or table in ("sites", "lanes")):
                message = f"{label}: the sheet '{name}' looks like {table}, and is not used."
                ignore = list_setting("ignore_sheets", [name])
                fix = f"To use it, set {table}.sheet={name}. To do without it, {ignore}."
                findings.doubts.append(Doubt(message, fix))
            elif has_figures(sheet):
                others.append(name)
        if others:
            message = f"{label}: the figures on {name_some(others, 30)} are not used."
            fix = "Put what matters into the study's tables or settings, and "
            findings.doubts.append(Doubt(message, f"{fix}{list_setting('ignore_sheets', others)}."))

    def _visible_if_any(self, names: list[str]) -> list[str]:
        return [name for name in names if name not in self.workbook.hidden] or names

    def _demand_by_content(self, source: TableSource) -> list[str]:
        """The sheets that look like demand, and whose names are not those of other tables."""
        alike = [name for name in self.names if self._looks_like(name, "demand", source)]
        return [n for n in self._visible_if_any(alike) if not self._is_of_others(n, "demand")]

    def _is_free(self, sheet: Sheet | None) -> bool:
        return sheet is not None and (sheet.name, sheet.first_column) not in self.used

    def _is_of_others(self, name: str, table: str) -> bool:
        others = set(NAMES) - {table, "places", *["customers"] * (table == "demand")}
        return _is_commentary(name) or any(name_rank(each, name) is not None for each in others)

    def _may_be_sites(self, name: str) -> bool:
        """Unless its name says otherwise, and its first header does not say that they are."""
        sheet = self.sheet(name, "sites")
        is_headed = sheet and meanings_in(sheet.headers[0]) in ({"site"}, {"warehouse"})
        is_costed = "fixed_cost" in self._columns(name, "sites", TableSource())
        return bool(is_headed and is_costed) or not self._is_of_others(name, "sites")

    def _costed_places(self, source: TableSource) -> Iterator[str]:
        for name in self.names:
            columns = self._columns(name, "sites", source)
            is_spare = name not in self.workbook.hidden and self._is_free(self.sheet(name, "sites"))
            if is_spare and columns & {"fixed_cost", "rent", "capacity"} and columns & _PLACES:
                yield name

    def _looks_like(self, name: str, table: str, source: TableSource | None = None) -> bool:
        columns = self._columns(name, table, source or TableSource())
        return all(columns & marks for marks in _MARKS.get(table, ({"id", "name"},)))

    def _columns(self, name: str, table: str, source: TableSource) -> set[str]:
        if (sheet := self.sheet(name, table, source)) is None:
            return set()
        try:
            found = ColumnMap(sheet, table, NAMES[table], source)
        except InputError:
            return {fit.column for text in sheet.headers if (fit := column_of(text, NAMES[table]))}
        return {*found.taken, *source.fill, *["demand"] * bool(found.series)}


def has_figures(sheet: Sheet) -> bool:
    """Whether a sheet holds numbers that are more than labels, or places."""
    contents = (Contents(cells) for _, cells in sheet.cells.iloc[:, :100].items())
    fits = {fit.column for text in sheet.headers[:100] if (fit := column_of(text, NAMES["places"]))}
    return bool(fits & _PLACES) or any(
        len(each.numbers) and each.is_numbers and not each.is_idle for each in contents
    )


def _is_plainly(table: str, name: str) -> bool:
    """Whether the name alone settles it. A matrix has no headers to go by."""
    is_matrix = table == "lanes" and meaning(words_of(name)[-1]) in ("matrix", "chart", "distance")
    return is_matrix or (name_rank(table, name) or 0) < PARTLY


def _is_commentary(name: str) -> bool:
    words = bare_words(name)
    return bool({*words, "".join(words)} & signs("commentary"))

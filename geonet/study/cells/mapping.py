"""Deciding which of a sheet's columns is which, by their headers and by their cells."""

import re
from dataclasses import replace

from geonet.core.errors import InputError, name_some
from geonet.study.cells import series
from geonet.study.cells.contents import Contents
from geonet.study.cells.guesses import guesses, parts_of
from geonet.study.cells.headers import (
    MEASURES,
    PLACE_COLUMNS,
    Fit,
    Header,
    Names,
    column_of,
    unknown_units,
)
from geonet.study.cells.stated_units import title_units, unit_columns
from geonet.study.cells.text import column_text
from geonet.study.files.sheet import Recognise, Sheet
from geonet.study.settings.sources import TableSource
from geonet.study.validation import did_you_mean
from geonet.study.vocabulary.calendar import period_in
from geonet.study.vocabulary.units import flow_size, strange_words, unit_in_cell, units_in
from geonet.study.vocabulary.words import meanings_in

# Of several quantities with known units, those that say most about a warehouse's work come first.
_BEST_BASES = ("pallets", "kg", "cases", "m3", "litres", "pieces")
_PARTIES = ("shipto", "", "billto")
_MOST_JUDGED = 1000  # columns; any more are a matrix's


def recogniser(names: Names, source: TableSource) -> Recognise:
    """A test of whether a header names one of the table's columns."""
    mapped = {header.lower() for header in source.columns.values() if header}
    return lambda header: header.lower() in mapped or column_of(header, names) is not None


class ColumnMap:
    """A sheet's columns, sorted into those taken, those ignored and those left over."""

    def __init__(self, sheet: Sheet, table: str, names: Names, source: TableSource) -> None:
        self._sheet, self._table, self._names, self._source = sheet, table, names, source
        self._texts = texts = sheet.headers
        self._require_known(source)
        ignored = {text.lower() for text in source.ignore}
        self.contents = {
            position: Contents(sheet.cells.iloc[:, position])
            for position, text in enumerate(texts[:_MOST_JUDGED])
            if text.lower() not in ignored
        }
        self.fits = {at: fit for at in self.contents if (fit := self._fit(texts[at]))}
        self.every = {position: self._header(position) for position in self.contents}
        self.settled: set[int] = set()  # not taken, and for a reason
        self.taken: dict[str, Header] = {}
        self.series: list[Header] = []  # demand that runs across the sheet
        self._barred = set(self._take_given())
        if names.checks_units:
            self._attach_unit_columns()
        self._take_named()
        if table == "demand" and "demand" not in self._barred:
            self._find_demand()
        if names.checks_units:
            self._guess()
        self._read_title()

    @property
    def left_over(self) -> list[Header]:
        """The columns that nothing has claimed."""
        used = {header.position for header in (*self.taken.values(), *self.series)} | self.settled
        return [header for position, header in self.every.items() if position not in used]

    def may_take(self, column: str) -> bool:
        """Whether a column is still to be found."""
        given = (self.taken, self._barred, self._source.fill)
        return column in self._names and not any(column in each for each in given)

    def _require_known(self, source: TableSource) -> None:
        for column in source.fill:
            if column not in self._names and column != "postal_code":
                hint = did_you_mean(column, self._names)
                raise InputError(f"{self._table}.fill: unknown column '{column}'.{hint}")
        for text in source.ignore:
            self._position(text, "ignore")

    def _position(self, text: str, key: str) -> int:
        lowered = [each.lower() for each in self._texts]
        if text.strip().lower() not in lowered:
            listed = f" Its columns are {name_some(self._texts, 15)}."
            raise InputError(
                f"{self._sheet.label} has no column '{text}', which {self._table}.{key} names."
                f"{did_you_mean(text, self._texts) or listed}"
            )
        return (
            self._texts.index(text) if text in self._texts else lowered.index(text.strip().lower())
        )

    def _fit(self, text: str) -> Fit | None:
        caption = self._sheet.captions.get(text, "")
        alone = column_of(text, self._names)
        return alone or (column_of(f"{text} {caption}", self._names) if caption else None)

    def _header(self, position: int) -> Header:
        text, fit = self._texts[position], self.fits.get(position)
        caption = self._sheet.captions.get(text, "")
        is_of_units = not strange_words(caption) or column_of(caption, self._names)
        units = {**(units_in(caption) if is_of_units else {}), **(fit or _bare(text)).units}
        return Header(position, text, units, unknown_units(text))

    def _take_given(self) -> list[str]:
        """The study's own mapping. Its keys may state units, as in `distance_m`."""
        given = []
        for key, text in self._source.columns.items():
            fit = column_of(key, self._names)
            if fit is None and key not in self._names:
                hint = did_you_mean(key, self._names)
                raise InputError(f"{self._table}.columns: unknown column '{key}'.{hint}")
            given.append(column := key if fit is None or key in self._names else fit.column)
            if text is None:
                self.settled |= {at for at, each in self.fits.items() if each.column == column}
                continue
            header = self._header(position := self._position(text, f"columns.{key}"))
            self.contents.setdefault(position, Contents(self._sheet.cells.iloc[:, position]))
            # The unit in a plain name such as `distance_km` yields to one in the header.
            yields = key in self._names and {"km", "m", "flow"} & set(header.units)
            units = fit.units if fit and not yields else {}
            unknown = "" if units else header.unknown_units
            own = {**header.units, **units}
            self.every[position] = self.taken[column] = Header(position, header.text, own, unknown)
        return given

    def _attach_unit_columns(self) -> None:
        """A column of one unit joins its figures' header. Any other is read row by row."""
        claimed = {header.position for header in self.taken.values()} | self.settled
        owners = unit_columns(self._texts, self.contents, self._names)
        owners = {position: owner for position, owner in owners.items() if position not in claimed}
        if "unit" in self._barred:
            owners = {position: owner for position, owner in owners.items() if owner is None}
        for position, owner in owners.items():
            self.settled.add(position)
            cells = column_text(self._sheet.cells.iloc[:, position])
            distinct = [cell for cell in cells.unique() if cell]
            money = [at for at, fit in self.fits.items() if MEASURES.get(fit.column) == "money"]
            for at in money if owner is None else [owner]:
                header = self.every[at]
                if len(distinct) > 1:
                    header = replace(header, unit_column=position)
                elif (units := unit_in_cell(distinct[0])) is None:
                    header = replace(header, unknown_units=distinct[0])
                else:
                    header = replace(header, units={**units, **header.units})
                self.every[at] = header
        self.taken = {column: self.every[each.position] for column, each in self.taken.items()}

    def _take_named(self) -> None:
        rivals: dict[str, list[Header]] = {}
        for header in self.left_over:
            fit = self.fits.get(header.position)
            if fit and fit.column not in self._barred and self._holds(fit.column, header):
                rivals.setdefault(fit.column, []).append(header)
        for column, headers in rivals.items():
            headers.sort(key=lambda header: self._order(column, header))
            self._refuse_twins(headers)
            self.taken[column] = headers[0]
        self._keep_one_address(rivals)
        for header in rivals.get("id", [])[1:]:  # Beside "Customer ID", "Customer" is the name.
            if self.may_take("name") and column_of(f"{header.text} name", self._names):
                self.taken["name"] = header
        if self.may_take("destination") and len(ends := rivals.get("origin", [])) == 2:
            ends.sort(key=lambda header: not meanings_in(header.text) & {"plant", "origin"})
            self.taken["origin"], self.taken["destination"] = ends

    def _holds(self, column: str, header: Header) -> bool:
        """Whether the cells bear the header out. geonet's own names are taken at their word."""
        content = self.contents[header.position]
        if re.sub(r"\W", "_", header.text.lower()) == column or not self._names.checks_units:
            return column not in ("area", "unit") or content.has_digits == (column == "area")
        if content.is_blank:
            return column != "period"
        if column == "date":
            return content.share_of_dates >= 0.5
        if column == "period":
            return _holds_periods(header, content)
        if column in ("city", "country"):
            return not content.is_numbers
        if column == "id" and content.values.str.fullmatch(r"\d+\.\d\d").all():
            return False  # A column `Shipping` of charges
        if column == "shipment_id":
            return _holds_shipment_ids(header, content)
        if column == "demand" and content.is_idle and series.is_money(header, content):
            return False
        return content.has_digits or column not in MEASURES

    def _order(self, column: str, header: Header) -> tuple[float, ...]:
        """Rivals sort best first. Of "Demand 2023" and "Demand 2024", the later is."""
        fit, content = self.fits[header.position], self.contents[header.position]
        period = period_in(header.text)
        last = (content.is_blank, fit.rank, -(period.year if period else 0))
        if column in PLACE_COLUMNS:
            return (_PARTIES.index(fit.party), *last)
        if column == "period":
            return (header.units.get("a_year") == 1, *last)
        if column != "demand":
            return (content.is_blank, fit.party == "billto", *last)
        unit = header.units.get("flow")
        base = _BEST_BASES.index(flow_size(str(unit)).base) if unit else len(_BEST_BASES)
        is_share = header.units.get("times") == 0.01 or "per_flow" in header.units
        is_wrong = content.is_blank or is_share or series.is_money(header, content)
        return (is_wrong, fit.rank > 0, not series.has_unit(header), base, *last)

    def _refuse_twins(self, rivals: list[Header]) -> None:
        best, cells = rivals[0], self._sheet.cells
        for other in rivals[1:]:
            is_twin = other.text.lower() == best.text.lower()
            if is_twin and not cells.iloc[:, other.position].equals(cells.iloc[:, best.position]):
                twins = f"{self._sheet.label} has two columns named '{best.text}'."
                raise InputError(f"{twins} Rename or remove one.")

    def _keep_one_address(self, rivals: dict[str, list[Header]]) -> None:
        """Where a sheet has two addresses, no part of a place comes from the other one."""
        places = {column: rivals[column] for column in PLACE_COLUMNS if column in rivals}
        parties = {c: [self.fits[h.position].party for h in each] for c, each in places.items()}
        fine = [each[0] for column, each in parties.items() if column not in ("state", "country")]
        best = min(fine, key=_PARTIES.index, default="")
        has_two = any(len(set(each)) > 1 and "" in each[1:] for each in parties.values())
        for column, (party, *_) in parties.items():
            is_other = party != best and (party == "billto" or (has_two and party == ""))
            if is_other and column != "country":
                self.settled.add(self.taken.pop(column).position)

    def _find_demand(self) -> None:
        named = self.taken.pop("demand", None)
        self.series = series.period_series(self.left_over, self.contents, self._names)
        if named and (named not in self.series or series.is_choice_of_years(self.series)):
            is_money = series.is_money(named, self.contents[named.position])
            if not (self.series and is_money):
                self.taken["demand"], self.series = named, []
        if self.series or "demand" in self._source.fill:
            return
        if named is None or series.is_money(named, self.contents[named.position]):
            flows = series.product_series(self.left_over, self.contents)
            if len(flows) == 1:
                self.taken["demand"] = replace(flows[0], is_guess=True)
            elif flows and "product" not in self.taken:
                self.taken.pop("demand", None)
                self.series = flows

    def _guess(self) -> None:
        """Take what the table still lacks, and set aside the parts of a fixed cost."""
        has_place = bool({"lat", "zip", "fips", "city", "wkt"} & set(self.taken))
        free = [header for header in self.left_over if header.position not in self.fits]
        found = guesses(self._table, free, self.contents, has_place=has_place)
        for column, header in found.items():
            if self.may_take(column) and not (column == "demand" and self.series):
                self.taken[column] = replace(header, is_guess=True)
        if total := self.taken.get("fixed_cost"):
            rates = [self.taken[each] for each in ("rent", "wage") if each in self.taken]
            parts = parts_of(total, [*self.left_over, *rates], self.contents)
            self.settled |= {part.position for part in parts}
            self.taken = {column: each for column, each in self.taken.items() if each not in parts}

    def _read_title(self) -> None:
        is_dated = bool({"date", "period"} & set(self.taken) or self.series)

        def titled(column: str, header: Header) -> Header:
            units = title_units(self._sheet.title, column, is_dated)
            own = set(header.units)
            if own & {"times", "m"}:  # A header's scale of either kind wins over the title's.
                own |= {"times", "m"}
            new = {kind: value for kind, value in units.items() if kind not in own}
            is_scaled = bool({"times", "m", "a_year"} & set(new))
            return replace(header, units={**header.units, **new}, is_scaled_by_title=is_scaled)

        if self._sheet.title and self._names.checks_units:
            self.taken = {column: titled(column, each) for column, each in self.taken.items()}
            self.series = [titled("demand", each) for each in self.series]


def _holds_periods(header: Header, content: Contents) -> bool:
    """`Week` names each row's period, but `Weekly` and `Days` hold figures."""
    name = header.text.lower()
    if name in ("week", "month", "year") or content.period_length:
        return True
    is_rate = header.units.get("a_year") == 365 or name.endswith(("ly", "al"))
    return not is_rate and (not content.is_numbers or set(content.numbers) <= set(range(54)))


def _holds_shipment_ids(header: Header, content: Contents) -> bool:
    """Codes, and not an address or the number of shipments."""
    is_count = content.is_numbers and content.numbers.min() < 100
    is_code = content.has_digits and not content.values.str.contains(", ").any()
    return is_code and not (is_count and "shipments" in header.text.lower())


def _bare(text: str) -> Fit:
    """The units of a header that names no column, such as `Cases Jan` or `Week 12`."""
    period = period_in(text)
    return Fit("", 0, units_in(period.rest if period else text))

"""Looking up the rows that have no coordinates, once for each distinct address."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd

from geonet.core.errors import listing, name_some
from geonet.reference import world
from geonet.reference.outlines import country_at
from geonet.study.cells.fields import Fields
from geonet.study.cells.text import groups_of
from geonet.study.places import abroad, geocode, postcodes
from geonet.study.places.address import US_POST, Address, address_of, country_named
from geonet.study.places.evidence import STATE_AS_COUNTRY
from geonet.study.places.home import Home, home_of, second_country
from geonet.study.places.nations import Reading, reading_of
from geonet.study.places.plausibility import Points

_PARTS = ("zip", "city", "state", "country")
_FIXES = {
    "zip": "Correct the code, the town or the state.",
    "city": "Add its state or postal code, or give its lat and lon.",
}


class Addresses:
    """Some rows' distinct addresses, each with its country."""

    def __init__(self, fields: Fields, rows: pd.Series, others: Points | None) -> None:
        self._fields, self._index = fields, fields.rows[rows]
        coded = [fields.coded(column) for column in _PARTS]
        self._owner, first = groups_of(*(codes[rows.to_numpy()] for codes, _ in coded))
        parts = [texts.take(codes[rows.to_numpy()][first]).tolist() for codes, texts in coded]
        self._written = [Address(*each) for each in zip(*parts, strict=True)]
        addresses = [address_of(*each) for each in self._written]
        self._fix = f"Add a country column, or set {fields.table}.fill.country."
        unnamed = [each for each in addresses if not each.country and each.facts]
        home = Home("US")
        if unnamed:
            header = fields.header("zip") if "zip" in fields.headers else ""
            home = home_of(unnamed, header, _countries_beside(addresses, others))
            self._tell_of(home)
            if home == Home("US") and (other := second_country(unnamed)):
                self._doubt_shared_codes(addresses, other)
        self._readings = [reading_of(each, home, self._fix) for each in addresses]
        for doubt, rows in self._doubted([each.doubt for each in self._readings]):
            self._doubt("city" if "city" in fields else "zip", doubt, self._fix, rows)

    def countries(self) -> pd.Series:
        """Each row's country. "" is one that cannot be told."""
        return self._by_row(pd.Series([each.country for each in self._readings], dtype="str"))

    def matches_abroad(self) -> pd.DataFrame:
        """The rows that the US tables are not for, as `Match` has them.

        Each also has its `place`, `postal_code`, any `unknown_state`, and the `column` to blame.
        """
        is_abroad = np.array([not _is_for_us_tables(each) for each in self._readings])
        readings = [each for each, is_in in zip(self._readings, is_abroad, strict=True) if is_in]
        if not readings:
            return pd.DataFrame()
        table = _matches(readings).set_axis(np.flatnonzero(is_abroad))
        table["place"] = _names([self._written[at] for at in table.index], table["postal_code"])
        table = table.reindex(range(len(is_abroad)))
        for column, doubts in table.groupby("column")["doubt"]:
            for doubt, rows in self._doubted(doubts.reindex(table.index, fill_value="").tolist()):
                self._doubt(str(column), doubt, _FIXES.get(str(column), self._fix), rows)
        return self._by_row(table)[is_abroad[self._owner]]

    def _by_row(self, values: pd.DataFrame) -> pd.DataFrame:
        return values.take(self._owner).set_axis(self._index)

    def _doubted(self, doubts: Sequence[str]) -> list[tuple[str, np.ndarray]]:
        return [
            (doubt, np.array([each == doubt for each in doubts]))
            for doubt in dict.fromkeys(doubts)
            if doubt
        ]

    def _doubt(self, column: str, cause: str, fix: str, addresses: np.ndarray) -> None:
        names = [", ".join(filter(None, self._written[at])) for at in np.flatnonzero(addresses)]
        rows = self._fields.rows.isin(self._index[addresses[self._owner]])
        self._fields.doubt(column, f"{cause}, as for {name_some(names, 3)}.", fix, rows)

    def _doubt_shared_codes(self, addresses: Sequence[Address], other: str) -> None:
        """Doubt the bare ZIP codes that are also codes of another country in the table."""
        is_shared = [
            each == Address(each.code)
            and bool(geocode.by_zip(geocode.zip_code(each.code)).quality)
            and postcodes.is_telling(other, each.code)
            for each in addresses
        ]
        cause = (
            f"other rows have postal codes of {other}, and the code is read as a US ZIP code "
            f"though {other} has it too"
        )
        # The rows that show it are faults, and may be skipped.
        with self._fields.findings.lasting():
            self._doubt("zip", cause, self._fix, np.array(is_shared))

    def _tell_of(self, home: Home) -> None:
        fields = self._fields
        column = next(each for each in ("zip", "city", "state") if each in fields)
        if home.country == STATE_AS_COUNTRY:
            header = fields.header("state" if "state" in fields else "city")
            message = f"'{header}' is read as naming each row's country"
        else:
            message = f"no country is given, and the places are read as in {home.country}"
        if not home.is_sure:
            rivals = [each for each in home.rivals if each != STATE_AS_COUNTRY]
            also = f", though they would fit {listing(rivals, 4)} too" if rivals else ""
            fields.doubt(column, f"{message}{also}.", self._fix)
        elif home.country not in ("", "US"):
            fields.findings.notes.append(f"{fields.sheet.label}: {message}.")


def _is_for_us_tables(reading: Reading) -> bool:
    is_zip_code = reading.country in US_POST and bool(geocode.zip_code(reading.address.code))
    return reading.country == "US" or is_zip_code


def _countries_beside(addresses: Sequence[Address], others: Points | None) -> list[str]:
    """Where the rows that name a country are, or else the study's other tables."""
    counts = Counter(geocode.country_code(each.country) for each in addresses if each.country)
    if not counts and others is not None:
        step = max(1, len(others[0]) // 200)
        counts = Counter(country_at(others[0][::step], others[1][::step]).tolist())
    return [country for country, count in counts.items() if country and count > counts.total() / 20]


def _matches(readings: Sequence[Reading]) -> pd.DataFrame:
    codes: dict[str, list[str]] = {}
    for each in readings:
        if each.country and each.address.code:
            codes.setdefault(each.country, []).append(each.address.code)
    digits = {country: postcodes.area_digits(country, texts) for country, texts in codes.items()}
    rows = []
    for country, address, _, advice in readings:
        code = address.code if country else ""
        code = code and postcodes.spelt(country, code, digits[country])
        match = geocode.Match(advice=advice)
        if country:
            match = abroad.place(country, Address(code, address.city, address.state))
        is_code = not country or not address.city or "postal code is" in match.doubt
        column = "zip" if address.code and is_code else "city" if address.city else "state"
        is_unknown = address.state and not world.areas_named(country, address.state)
        is_unknown = is_unknown and country_named(address.state) != country
        rows.append((*match, code, address.state if is_unknown else "", column))
    extra = ("postal_code", "unknown_state", "column")
    return pd.DataFrame(rows, columns=[*geocode.Match._fields, *extra])


def _names(written: Sequence[Address], codes: pd.Series) -> pd.Series:
    """A row goes by its town, with its code too where the town has several."""
    town = pd.Series([", ".join(filter(None, each[1:])) for each in written], codes.index, "str")
    has_town = np.array([bool(each.city) for each in written])
    is_shared = codes.groupby(town).transform("nunique") > 1
    town = town.mask(is_shared, (codes + " " + town).str.strip())
    return town.where(has_town | (codes == ""), codes)

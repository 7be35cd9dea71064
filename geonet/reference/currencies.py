"""Each country's currency, and the shipped exchange rates."""

from dataclasses import dataclass
from datetime import date
from functools import cache

from geonet.reference import store

_BASES = {
    "ecb": "the European Central Bank's reference rate of {}",
    "euro_peg": "its fixed rate to the euro, and the European Central Bank's rate of {}",
    "factbook": "the mean rate of {} (World Factbook)",
}


@dataclass(frozen=True)
class ExchangeRate:
    """Units of a currency in a US dollar. `date` is a day, or a year for a year's mean."""

    per_dollar: float
    date: str
    basis: str


def exchange_rate(currency: str) -> ExchangeRate | None:
    """The rate of an ISO 4217 code. None if it is unknown, or moves too fast to ship."""
    return _rates().get(currency.upper())


def currency_of(country: str) -> str:
    """A country's own currency on the day of the shipped rates; "" if it is unknown."""
    from babel.numbers import get_territory_currencies

    day = date.fromisoformat(_rates()["EUR"].date)
    currencies = get_territory_currencies(country, day)
    # Where several are legal tender, the country's own starts with its code.
    own = [each for each in currencies if each.startswith(country.upper())]
    return str(next(iter(own or currencies), ""))


@cache
def _rates() -> dict[str, ExchangeRate]:
    return {
        row.currency: ExchangeRate(row.per_dollar, row.date, _BASES[row.source].format(row.date))
        for row in store.table("exchange_rates").itertuples()
    }

"""Figures as people read them, in a study's units and currency."""

import math
from dataclasses import dataclass
from datetime import date

from geonet.core.units import KM_PER_MILE, LITRES_PER_GALLON, M2_PER_SQFT

MISSING = "\N{EN DASH}"
MINUS = "\N{MINUS SIGN}"
_NOISE = 1e-7  # A solver's round-off, as a share
_SYMBOLS = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹", "": ""}


def number(value: float | None, decimals: int | None = None) -> str:
    """With separators. Without `decimals`, small values keep about three figures."""
    if value is None or not math.isfinite(value):
        return MISSING
    if decimals is None:
        size = abs(value)
        is_whole = size >= 100 or abs(value - round(value)) < 5e-7
        decimals = 0 if is_whole else min(2 - math.floor(math.log10(size)), 6)
    text = f"{abs(value):,.{decimals}f}"
    return MINUS + text if value < 0 and text.strip("0.,") else text


def percent(share: float | None, decimals: int = 1) -> str:
    """A share from 0 to 1."""
    text = number(None if share is None else 100 * share, decimals)
    return text if text == MISSING else f"{text}%"


def portion(share: float, decimals: int = 1) -> str:
    """A part of a whole, which is never rounded to none of it or to all of it."""
    text, step = percent(share, decimals), 10.0 ** -(decimals + 2)
    if share > _NOISE and text == percent(0, decimals):
        return f"<{percent(step, decimals)}"
    if share < 1 - _NOISE and text == percent(1, decimals):
        return f">{percent(1 - step, decimals)}"
    return text


def is_nil(text: str) -> bool:
    """Whether a formatted figure shows no digit but zeros."""
    return not set(text) & set("123456789")


def signed(text: str) -> str:
    """A formatted change, with a plus where it is above zero."""
    return text if text.startswith(MINUS) or is_nil(text) else f"+{text}"


def counted(count: int, noun: str) -> str:
    """`1 site`, `2 sites`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def date_today() -> str:
    """`4 March 2026`, which reads the same in every country."""
    today = date.today()
    return f"{today.day} {today:%B %Y}"


@dataclass(frozen=True)
class Wording:
    """The units that pages show. A blank currency shows bare amounts."""

    currency: str = "USD"
    distance_unit: str = "km"
    area_unit: str = "sqft"
    flow: str = "units"
    span: str = "a year"  # what a total covers

    @property
    def symbol(self) -> str:
        """What stands before an amount."""
        return _SYMBOLS.get(self.currency, f"{self.currency}\N{NO-BREAK SPACE}")

    @property
    def per_km(self) -> float:
        """Shown distance units in a kilometre."""
        return 1 / KM_PER_MILE if self.distance_unit == "mi" else 1.0

    @property
    def per_litre(self) -> float:
        """Shown units of fuel in a litre."""
        return 1 / LITRES_PER_GALLON if self.distance_unit == "mi" else 1.0

    @property
    def fuel_label(self) -> str:
        """The fuel unit's name."""
        return "US gallons" if self.distance_unit == "mi" else "litres"

    @property
    def per_sqft(self) -> float:
        """Shown area units in a square foot."""
        return M2_PER_SQFT if self.area_unit == "m2" else 1.0

    @property
    def area_label(self) -> str:
        """The area unit's name."""
        return "m²" if self.area_unit == "m2" else "sq ft"

    @property
    def one_unit(self) -> str:
        """One unit of flow: `pallet`."""
        return self.flow.removesuffix("s")

    def money(self, amount: float | None, decimals: int | None = None) -> str:
        """An amount in full."""
        if decimals is None and amount is not None:
            decimals = (
                0 if abs(amount) >= 1000 or amount == 0 else 2 if abs(amount) >= 0.1 else None
            )
        text = number(amount, decimals)
        if text == MISSING:
            return text
        return MINUS + self.symbol + text[1:] if text.startswith(MINUS) else self.symbol + text

    def short_money(self, amount: float | None) -> str:
        """An amount for a headline or an axis: `$294.0M`."""
        for size, suffix in ((1e9, "B"), (1e6, "M")):
            if amount is not None and math.isfinite(amount) and abs(amount) >= size:
                return self.money(amount / size, 1 if abs(amount) >= 100 * size else 2) + suffix
        return self.money(amount)

    def distance(self, km: float | None) -> str:
        """A distance with its unit."""
        text = number(None if km is None else km * self.per_km)
        return text if text == MISSING else f"{text} {self.distance_unit}"

    def reach(self, limit: float, column: str) -> str:
        """A limit on a delivery's `distance_km`, `duration_h` or `transit_days`."""
        if column == "distance_km":
            return self.distance(limit)
        return number(limit) + (" h" if column == "duration_h" else f" day{'s' * (limit != 1)}")

    def area(self, sqft: float | None) -> str:
        """An area with its unit."""
        text = number(None if sqft is None else sqft * self.per_sqft, 0)
        return text if text == MISSING else f"{text} {self.area_label}"

"""Leasing against building or buying, by present worth (Sahin-Arslan and Ertem)."""

import math
from itertools import pairwise

from geonet.study.settings.site_cases import Alternative

_RATES = [step / 200 for step in range(201)]


def annuity_factor(rate: float, years: int) -> float:
    """The present worth of 1 paid at the end of each year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def present_worth(
    option: Alternative, rate: float, years: int, land_price: float
) -> dict[str, float]:
    """Of an alternative's `storage`, and of its `land`. Nothing has a salvage value."""
    bought = sum(
        purchase.cost * purchase.count / (1 + rate) ** year
        for purchase in option.purchases
        for year in range(0, years, purchase.life_years or years)
    )
    factor = annuity_factor(rate, years)
    return {
        "storage": option.yearly_cost * factor + bought,
        "land": option.land_rent * factor + land_price * option.buys_land,
    }


def total_worth(option: Alternative, rate: float, years: int, land_price: float) -> float:
    """Storage and land together."""
    return sum(present_worth(option, rate, years, land_price).values())


def break_even_land_price(
    buying: Alternative, other: Alternative, rate: float, years: int
) -> float:
    """The land price up to which an alternative that buys land beats one that does not."""
    return total_worth(other, rate, years, 0) - total_worth(buying, rate, years, 0)


def break_even_rates(
    one: Alternative, other: Alternative, years: int, land_price: float
) -> list[float]:
    """The interest rates, up to 100%, at which two alternatives change places."""

    def difference(rate: float) -> float:
        terms = rate, years, land_price
        return total_worth(one, *terms) - total_worth(other, *terms)

    samples = [(rate, gap > 0) for rate in _RATES if (gap := difference(rate))]
    crossings = []
    for (low, is_dearer), (high, is_still_dearer) in pairwise(samples):
        if is_dearer != is_still_dearer:
            while high - low > 1e-12:
                middle = (low + high) / 2
                if (difference(middle) > 0) == is_dearer:
                    low = middle
                else:
                    high = middle
            crossings.append(high)
    return crossings

"""Alternatives by present worth, and where they change places."""

from itertools import combinations, permutations
from pathlib import Path
from typing import Any

from geonet.analysis.site_cases.result import CaseResult
from geonet.study.settings.site_cases import LeaseCase
from geonet.warehouse.finance import present_worth as worth

_CHART_POINTS = 41


def run(case: LeaseCase, _folder: Path) -> CaseResult[LeaseCase]:
    """Rank the alternatives, cheapest first."""
    options, years, land = case.alternatives, case.years, case.land_price
    rows: list[dict[str, Any]] = []
    for option in options:
        parts = worth.present_worth(option, case.interest_rate, years, land)
        total = sum(parts.values())
        yearly = total / worth.annuity_factor(case.interest_rate, years)
        rows.append({"name": option.name, **parts, "present_worth": total, "yearly": yearly})
    rows.sort(key=lambda row: row["present_worth"])

    land_rate = case.interest_rate if case.break_even_rate is None else case.break_even_rate
    land_prices: list[dict[str, Any]] = [
        {
            "buying": buying.name,
            "other": other.name,
            "land_price": worth.break_even_land_price(buying, other, land_rate, years),
        }
        for buying, other in permutations(options, 2)
        if buying.buys_land and not other.buys_land
    ]
    rates: list[dict[str, Any]] = [
        {"one": one.name, "other": other.name, "rate": rate}
        for one, other in combinations(options, 2)
        for rate in worth.break_even_rates(one, other, years, land)
    ]
    rates.sort(key=lambda crossing: crossing["rate"])

    top_rate = max(0.2, 2 * case.interest_rate, *(1.2 * each["rate"] for each in rates[:3]))
    chart_rates = [min(top_rate, 1) * step / (_CHART_POINTS - 1) for step in range(_CHART_POINTS)]
    chart_land = [0.0, 1.2 * max([land, *(each["land_price"] for each in land_prices)]) or 1.0]
    figures = {
        "alternatives": rows,
        "break_even_rates": rates,
        "break_even_land_prices": land_prices,
        "break_even_land_rate": land_rate,
        "by_interest_rate": {
            "rates": chart_rates,
            "present_worth": {
                each.name: [worth.total_worth(each, rate, years, land) for rate in chart_rates]
                for each in options
            },
        },
        "by_land_price": {
            "land_prices": chart_land,
            "present_worth": {
                each.name: [worth.total_worth(each, land_rate, years, at) for at in chart_land]
                for each in options
            },
        },
    }
    return CaseResult("lease", case, figures, rows)

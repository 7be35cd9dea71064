"""The highest rent at which a rejected site is as good as the plan, by Newton's method.

With the site forced in, the least cost is concave in its rent, and its slope follows the floor
area. So every step after the first lands on a rent that wins, each nearer the highest such rent.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from geonet.analysis.footprint import Footprint
from geonet.analysis.solves import solve_each
from geonet.core.progress import log
from geonet.study.editing import with_site_values
from geonet.study.study import Study

_ROUNDS = 8


def winning_rents(
    base: Footprint,
    forced_in: Mapping[str, Study],
    plans: Mapping[str, Footprint],
    scheduler: str | None,
) -> Iterator[tuple[str, float]]:
    """Each rented site's answer; below zero if it loses even for free.

    `plans` are those of the `forced_in` studies, at today's rents.
    """
    markup = {site: each for site, plan in plans.items() if (each := _markup(plan, site)) > 0}
    plans = {site: plans[site] for site in markup}
    scale = base.summary["settings"]["scale"]["rent"]
    for _ in range(_ROUNDS):
        studies = {}
        for site, plan in plans.items():
            row, extra = _row(plan, site), plan.total_cost - base.total_cost
            rent = row["rent"] - extra / (markup[site] * row["area_sqft"])
            is_close = abs(extra) <= max(base.doubt, plan.doubt, 1e-6 * base.total_cost)
            if (is_close and rent >= 0) or (rent < 0 and row["rent"] == 0):
                yield site, rent
            else:
                studies[site] = with_site_values(forced_in[site], site, rent=max(rent, 0) / scale)
        if not studies:
            return
        log.info("Trying other rents for %d of the rejected sites", len(studies))
        results = solve_each(studies, scheduler)
        plans = {site: result for site, result in results if isinstance(result, Footprint)}


def _row(plan: Footprint, site: str) -> Any:
    return plan.sites.set_index("id").loc[site]


def _markup(plan: Footprint, site: str) -> float:
    """The site's whole cost of space over one year's bare rent; not above 0 if it pays none."""
    assert plan.ledger is not None
    row, ledger = _row(plan, site), plan.ledger
    space = ledger["amount"][(ledger["site"] == site) & (ledger["component"] == "space")].sum()
    bare = row["rent"] * row["area_sqft"]
    return float(space / bare) if bare > 0 else 0.0

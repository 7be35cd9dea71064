"""Why each site is in or out of a plan, and what its failure would cost. Each answer is a solve."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from geonet.analysis.compare import moved_customers
from geonet.analysis.footprint import Footprint
from geonet.analysis.solves import by_total_cost, fixed_sites, solve_each, solve_one
from geonet.analysis.winning_rent import winning_rents
from geonet.core.errors import GeonetError, InfeasibleError, InputError
from geonet.core.progress import log
from geonet.planning.baseline import with_footprint
from geonet.planning.network.facilities import plant_rows, size_table
from geonet.planning.plan.result import ONE_OFF
from geonet.study.study import Study
from geonet.study.validation import did_you_mean

COLUMNS = [
    *("id", "name", "open", "extra_cost", "tie", "substitute", "opens", "closes", "rent"),
    *("winning_rent", "winning_fixed_cost", "loses_when_free"),
    *("failure_cost", "failure_unserved", "message", "type"),
]
_PENALTY_OVER_COST = 20  # so that demand goes unserved only where it cannot be served


@dataclass(frozen=True, eq=False)
class Explanation:
    """`sites` has a row for each site, in `COLUMNS`.

    `extra_cost` is that of the best plan with the site's choice reversed; `opens` and `closes`
    list the other sites that then change. A winning rent or fixed cost is the highest at which a
    rejected site is as good as the plan, unless it `loses_when_free`.
    """

    base: Footprint
    sites: pd.DataFrame


def explain_sites(
    study: Study, only: Sequence[str] = (), scheduler: str | None = None
) -> Explanation:
    """Explain every site and every plant that is a decision, or those named in `only`."""
    sizes = size_table(study.sites, plant_rows(study), study.settings.rules)
    sizes = sizes[~sizes["is_free"]]
    known = list(dict.fromkeys([*study.sites["id"], *sizes["id"]]))
    if faults := [
        f"The study has no site '{site}'.{did_you_mean(site, known)}"
        for site in only
        if site not in known
    ]:
        raise InputError(faults)
    study = by_total_cost(study)
    base = solve_one(study, "base", scheduler)
    sites = base.facilities.set_index("id").loc[list(dict.fromkeys(only or known))]
    rows = {
        site: {"id": site, **row[["name", "open", "rent", "type"]]}
        for site, row in sites.iterrows()
    }
    log.info("Reversing the choice of each of %d sites (--site picks fewer)", len(rows))
    reversals = {site: _reversed(study, site, not row["open"]) for site, row in rows.items()}
    trials = {}
    for site, result in solve_each(reversals, scheduler):
        rows[site] |= _reversal(base, site, result)
        if isinstance(result, Footprint) and not rows[site]["open"]:
            trials[site] = result
    fixed_costs = sizes.groupby("id")["fixed_cost"].max()
    for site in trials:
        if base.summary["years"] == 1 and fixed_costs[site] >= 0:
            rows[site] |= _winning(
                "winning_fixed_cost", fixed_costs[site] - rows[site]["extra_cost"]
            )
    rented = {site: plan for site, plan in trials.items() if rows[site]["type"] == "site"}
    for site, rent in winning_rents(base, reversals, rented, scheduler):
        rows[site] |= _winning("winning_rent", rent)
    log.info("Letting each open site fail")
    failures = {site: without_failed(study, base, site) for site in sites.index[sites["open"]]}
    for site, result in solve_each(failures, scheduler):
        if isinstance(result, Footprint):
            rows[site]["failure_cost"] = _running_cost(result) - _running_cost(base)
            rows[site]["failure_unserved"] = result.summary["unserved"] - base.summary["unserved"]
        else:
            rows[site]["message"] = f"{rows[site].get('message', '')} If it fails: {result}".strip()
    return Explanation(base, pd.DataFrame(rows.values()).reindex(columns=COLUMNS))


def without_failed(study: Study, base: Footprint, site: str) -> Study:
    """The plan's other sites, and no new one. Targets for the whole network are lifted."""
    penalty = study.settings.rules.unserved_penalty
    if penalty is None:
        penalty = _PENALTY_OVER_COST * max(1.0, base.customers["cost_to_serve"].max())
    others = [each for each in base.open_sites if each != site]
    uncapped = study.with_overrides({"emissions.cap_tonnes": None})
    lifted = {"service": [], "keep_current_sites": False, "unserved_penalty": float(penalty)}
    study = with_footprint(uncapped, others, **lifted)
    plants, rules = base.facilities.query("type == 'plant'"), study.settings.rules
    runs = plants["open"] & (plants["id"] != site)
    rest = set(plants["id"])
    chosen = {
        "rules.open": [*(set(rules.open) - rest), *plants["id"][runs]],
        "rules.closed": [*(set(rules.closed) - rest), *plants["id"][~runs]],
    }
    return study.with_overrides({key: sorted(ids) for key, ids in chosen.items()})


def _winning(column: str, price: float) -> dict[str, Any]:
    return {column: price if price >= 0 else math.nan, "loses_when_free": bool(price < 0)}


def _running_cost(plan: Footprint) -> float:
    return plan.cash_cost - sum(plan.summary["costs"].get(name, 0.0) for name in ONE_OFF)


def _reversed(study: Study, site: str, is_open: bool) -> Study:
    forced, barred = (each - {site} for each in fixed_sites(study))
    (forced if is_open else barred).add(site)
    return study.with_overrides({"rules.open": sorted(forced), "rules.closed": sorted(barred)})


def _reversal(base: Footprint, site: str, result: Footprint | GeonetError) -> dict[str, Any]:
    if isinstance(result, GeonetError):
        is_proven = isinstance(result, InfeasibleError)
        return {"extra_cost": math.inf if is_proven else math.nan, "message": str(result)}
    extra = result.total_cost - base.total_cost
    before, after = (set(each.facilities.query("open")["id"]) - {site} for each in (base, result))
    moved = moved_customers(base, result)
    takers = moved[(moved["from_site"] == site) & (moved["to_site"] != "")]
    taken = takers.groupby("to_site")["demand"].sum()
    return {
        "extra_cost": extra,
        "tie": bool(abs(extra) <= max(base.doubt, result.doubt, 1e-9 * base.total_cost)),
        "substitute": taken.idxmax() if len(taken) else None,
        "opens": sorted(after - before),
        "closes": sorted(before - after),
    }

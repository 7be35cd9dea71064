"""The one set of sites with the least expected cost over weighted futures.

Sites are chosen once; assignments and building sizes adapt to each future. Letting every future
choose its own sites gives a lower bound. Branching on a site that they disagree about tightens it.
"""

import heapq
import itertools
import math
from collections import Counter
from dataclasses import dataclass

from geonet.analysis.footprint import Footprint
from geonet.analysis.solves import fixed_sites, solve_each
from geonet.core.errors import GeonetError, InfeasibleError
from geonet.core.progress import log
from geonet.planning.baseline import with_footprint
from geonet.solver.record import Clock
from geonet.study.study import Study

Sites = frozenset[str]
Plans = dict[str, Footprint]  # by future
_USUAL_GAP = 0.001


@dataclass(frozen=True, eq=False)
class Hedge:
    """Costs are by footprint, then future; infinite where no plan was found.

    The first footprint has the least expected cost found, and none can be below `lower_bound`.
    """

    weights: dict[str, float]
    footprints: dict[str, Sites]
    costs: dict[str, dict[str, float]]
    lower_bound: float
    failures: dict[str, GeonetError]

    def expected(self, footprint: str) -> float:
        """A footprint's cost, averaged over the futures."""
        return sum(weight * self.costs[footprint][name] for name, weight in self.weights.items())

    def regret(self, footprint: str, future: str) -> float:
        """What a footprint costs in a future, above the best for that future."""
        return self.costs[footprint][future] - min(each[future] for each in self.costs.values())


def hedge_futures(study: Study, base: Footprint, scheduler: str | None = None) -> Hedge:
    """Search until the study's gap is proven or its time limit is spent."""
    log.info("Finding the footprint that suits all futures best")
    futures = study.settings.futures
    studies = {
        name: study.with_overrides({**future.set, "objective": "cost"})
        for name, future in futures.items()
    }
    results = dict(solve_each(studies, scheduler, diagnose=True))
    plans = {name: each for name, each in results.items() if isinstance(each, Footprint)}
    failures = {name: each for name, each in results.items() if isinstance(each, GeonetError)}
    total = sum(futures[name].weight for name in plans)
    weights = {name: futures[name].weight / total for name in plans}
    search = _Search({name: studies[name] for name in plans}, weights, scheduler)
    named = {"Best for the study as given": frozenset(base.open_sites)}
    named |= {f"Best for {name}": frozenset(plan.open_sites) for name, plan in plans.items()}
    for sites in named.values():
        search.price(sites)
    solver = study.settings.solver
    bound = search.run(plans, max(_USUAL_GAP, 2 * solver.gap), Clock(solver.time_limit))
    named = {"Least expected cost": min(search.costs, key=search.expected)} | named
    costs = {name: search.costs[sites] for name, sites in named.items()}
    return Hedge(weights, named, costs, bound, failures)


class _Search:
    def __init__(
        self, studies: dict[str, Study], weights: dict[str, float], scheduler: str | None
    ) -> None:
        self.studies, self.weights, self.scheduler = studies, weights, scheduler
        self.costs: dict[Sites, dict[str, float]] = {}

    def expected(self, sites: Sites) -> float:
        return sum(weight * self.costs[sites][name] for name, weight in self.weights.items())

    def price(self, sites: Sites) -> None:
        """Work out what exactly these sites cost in each future."""
        if sites in self.costs:
            return
        studies = {
            name: with_footprint(study, sorted(sites), site_count=study.settings.rules.site_count)
            for name, study in self.studies.items()
            if _allows(study, sites)
        }
        self.costs[sites] = dict.fromkeys(self.studies, math.inf) | {
            name: result.total_cost
            for name, result in solve_each(studies, self.scheduler)
            if isinstance(result, Footprint)
        }

    def run(self, plans: Plans, gap: float, clock: Clock) -> float:
        """Best-first branch and bound. Returns the lower bound."""
        order, unexplored = itertools.count(), math.inf
        fixed: dict[str, bool] = {}
        queue = [(self._bound(plans), next(order), fixed, plans)]
        while queue and not clock.is_out:
            if queue[0][0] >= min(map(self.expected, self.costs)) * (1 - gap):
                break
            bound, _, fixed, plans = heapq.heappop(queue)
            votes: Counter[str] = Counter()
            for name, plan in plans.items():
                votes.update(dict.fromkeys(plan.open_sites, self.weights[name]))
            self.price(frozenset(site for site, vote in votes.items() if vote >= 0.5))
            disputed = sorted(set(votes) - set.intersection(*map(_open_throughout, plans.values())))
            if not disputed:
                unexplored = min(unexplored, bound)
                continue
            site = max(disputed, key=lambda site: min(votes[site], 1 - votes[site]))
            for is_open in (True, False):
                child = fixed | {site: is_open}
                try:
                    kept = self._solve_with(child, site, plans)
                except InfeasibleError:
                    continue
                except GeonetError:  # Without a verdict, the parent's bound must stand for it.
                    unexplored = min(unexplored, bound)
                    continue
                heapq.heappush(queue, (max(bound, self._bound(kept)), next(order), child, kept))
        return min([unexplored, *map(self.expected, self.costs), *(node[0] for node in queue)])

    def _bound(self, plans: Plans) -> float:
        return sum(w * plans[name].summary["lower_bound"] for name, w in self.weights.items())

    def _solve_with(self, fixed: dict[str, bool], site: str, plans: Plans) -> Plans:
        """Solve again the futures whose plans break the choice just made for `site`."""
        studies = {}
        for name, study in self.studies.items():
            plan, known = plans[name], set(study.sites["id"])
            if site in (_open_throughout(plan) if fixed[site] else known - set(plan.open_sites)):
                continue
            forced, barred = fixed_sites(study)
            opened = forced | {each for each, is_open in fixed.items() if is_open}
            closed = barred | {each for each, is_open in fixed.items() if not is_open}
            if opened & closed or opened - known:
                raise InfeasibleError
            rules = {"rules.open": sorted(opened), "rules.closed": sorted(closed & known)}
            studies[name] = study.with_overrides(rules)
        solved = dict(plans)
        for name, result in list(solve_each(studies, self.scheduler)):
            if isinstance(result, GeonetError):
                raise result
            solved[name] = result
        return solved


def _open_throughout(plan: Footprint) -> set[str]:
    sites = plan.sites
    is_late, is_early = sites["opens_in"].fillna(1) > 1, sites["closes_in"].notna()
    return set(sites["id"][sites["open"] & ~is_late & ~is_early])


def _allows(study: Study, sites: Sites) -> bool:
    forced, barred = fixed_sites(study)
    return forced <= sites <= set(study.sites["id"]) - barred

"""Trade-offs: cost against the number of sites, and cost against CO2."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from geonet.analysis.footprint import Footprint
from geonet.analysis.solves import by_total_cost, fixed_sites, solve_each, solve_one
from geonet.core.errors import GeonetError
from geonet.study.study import Study

_USUAL_MOST_SITES = 25
_MOST_COUNTS = 40
_CO2_STEPS = 8


@dataclass(frozen=True, eq=False)
class Frontier:
    """`points` run from few sites to many, or from the cheapest plan to the cleanest."""

    title: str
    by: Literal["sites", "co2"]
    points: list[Footprint]
    failures: dict[str, GeonetError]


def trace_frontier(
    study: Study, by: Literal["sites", "co2"], scheduler: str | None = None
) -> Frontier:
    """A range in `rules.site_count` sets which counts are tried."""
    results = _by_sites(study, scheduler) if by == "sites" else _by_co2(study, scheduler)
    points = [each for each in results.values() if isinstance(each, Footprint)]
    failures = {name: each for name, each in results.items() if isinstance(each, GeonetError)}
    if not points:
        raise next(reversed(failures.values()))
    return Frontier(study.title, by, points if by == "sites" else _efficient(points), failures)


def price_of_tonne_saved(dirtier: Footprint, cleaner: Footprint) -> float:
    """The extra cost for each tonne of CO2 less."""
    return (cleaner.total_cost - dirtier.total_cost) / (dirtier.co2_tonnes - cleaner.co2_tonnes)


def _by_sites(study: Study, scheduler: str | None) -> dict[str, Footprint | GeonetError]:
    rules = study.settings.rules
    candidates = len(set(study.sites["id"]) - fixed_sites(study)[1])
    if isinstance(rules.site_count, tuple):
        fewest, most = rules.site_count
    elif candidates <= _MOST_COUNTS:
        fewest, most = 1, candidates
    else:
        free = solve_one(study.with_overrides({"rules.site_count": None}), "free", scheduler)
        fewest, most = 1, max(_USUAL_MOST_SITES, math.ceil(1.25 * len(free.open_sites)))
    most = max(min(most, candidates), fewest)
    counts = np.unique(np.linspace(fewest, most, min(most - fewest + 1, _MOST_COUNTS)).round())
    studies = {
        f"{count} site{'s' * (count != 1)}": study.with_overrides({"rules.site_count": count})
        for count in counts.astype(int).tolist()
    }
    return dict(solve_each(studies, scheduler))


def _by_co2(study: Study, scheduler: str | None) -> dict[str, Footprint | GeonetError]:
    """The cheapest plan under each of a row of caps. A carbon price would count CO2 twice."""
    unpriced = {"emissions.price_per_tonne": 0, "emissions.cap_tonnes": None}
    study = by_total_cost(study.with_overrides(unpriced))
    cheapest = solve_one(study, "least cost", scheduler)
    serving_all = {"objective": "co2", "rules.unserved_penalty": None}
    cleanest = solve_one(study.with_overrides(serving_all), "least CO₂", scheduler)
    caps = np.linspace(cheapest.co2_tonnes, cleanest.co2_tonnes, _CO2_STEPS + 1)[1:-1]
    studies = {
        f"cap of {cap:,.{0 if caps[0] - caps[1] >= 1 else 4}f} t": study.with_overrides(
            {"emissions.cap_tonnes": cap}
        )
        for cap in caps.tolist()
        if cleanest.co2_tonnes < cheapest.co2_tonnes * (1 - 1e-9)
    }
    return {
        cheapest.name: cheapest,
        **dict(solve_each(studies, scheduler)),
        cleanest.name: cleanest,
    }


def _efficient(points: list[Footprint]) -> list[Footprint]:
    """Those that no other beats on both cost and CO2, cheapest first."""
    kept: list[Footprint] = []
    for each in sorted(points, key=lambda each: (each.total_cost, each.co2_tonnes)):
        if not kept or each.co2_tonnes < kept[-1].co2_tonnes * (1 - 1e-9):
            kept.append(each)
    return kept

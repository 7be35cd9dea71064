"""Solving many variants of a study, here or on a cluster."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

from geonet.analysis.footprint import Footprint
from geonet.core.batch import run_batch
from geonet.core.cache import content_key
from geonet.core.errors import GeonetError, InfeasibleError
from geonet.core.progress import log, quietly
from geonet.planning.solve import solve_study
from geonet.study.study import Study, StudyFacts

Name = TypeVar("Name")

# Analyses report differences between plans, which the usual gap would blur.
_FINE_GAP = 1e-4


def solve_each(
    studies: Mapping[Name, Study], scheduler: str | None = None, *, diagnose: bool = False
) -> Iterator[tuple[Name, Footprint | GeonetError]]:
    """Each study's footprint, or why it has none. `diagnose` explains infeasibility in full."""
    names = {
        content_key(name, diagnose, StudyFacts(study).content_hash()): name
        for name, study in studies.items()
    }
    tasks = {key: (studies[name], diagnose) for key, name in names.items()}
    for done, (key, result) in enumerate(run_batch(_solve, tasks, scheduler=scheduler), 1):
        name = names[key]
        if len(tasks) > 4 and (done % -(-len(tasks) // 10) == 0 or done == len(tasks)):
            log.info("Solved %d of %d", done, len(tasks))
        yield name, result if isinstance(result, GeonetError) else result.named(str(name))


def solve_one(study: Study, name: str, scheduler: str | None = None) -> Footprint:
    """The footprint that an analysis starts from. Raises if there is none."""
    ((_, result),) = solve_each({name: study}, scheduler, diagnose=True)
    if isinstance(result, GeonetError):
        raise result
    return result


def with_fine_gap(study: Study) -> Study:
    """The study with a tighter gap, unless it asks for one of its own."""
    is_given = "gap" in study.settings.solver.model_fields_set
    return study if is_given else study.with_overrides({"solver.gap": _FINE_GAP})


def by_total_cost(study: Study) -> Study:
    """The study under the cost objective, for analyses whose answers are in money."""
    if study.settings.objective != "cost":
        log.warning("This analysis minimises total cost, not %s.", study.settings.objective)
    return with_fine_gap(study.with_overrides({"objective": "cost"}))


def fixed_sites(study: Study) -> tuple[set[str], set[str]]:
    """The sites that a study forces open, and those that it bars."""
    sites, rules = study.sites, study.settings.rules
    forced = set(sites["id"][sites["status"] == "open"]) - set(rules.closed)
    barred = set(sites["id"]) - set(sites["id"][sites["status"] != "closed"]) - set(rules.open)
    return forced | set(rules.open), barred | set(rules.closed)


def _solve(task: tuple[Study, bool]) -> Footprint:
    study, diagnose = task
    with quietly():
        try:
            plan = solve_study(study, explain=False)
        except InfeasibleError:
            if not diagnose:
                raise
            plan = solve_study(study)
    if plan.interrupted:
        raise KeyboardInterrupt
    return Footprint.of(plan)

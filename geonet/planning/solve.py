"""One solve: a study is priced, optimised, checked and read back as a plan."""

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from geonet.core.doubts import Doubt
from geonet.core.errors import GeonetError, InfeasibleError, InputError, NoPlanError
from geonet.core.progress import log, quietly, step
from geonet.planning.baseline import as_it_runs, has_baseline
from geonet.planning.diagnosis.screening import plain_conflicts
from geonet.planning.diagnosis.wording import no_plan_words
from geonet.planning.model.formulation import Formulation
from geonet.planning.model.objectives import Optimiser
from geonet.planning.network.network import Network
from geonet.planning.plan.assumptions import assumptions_of
from geonet.planning.plan.bills import paid_against_modelled
from geonet.planning.plan.caveats import (
    circling,
    discards,
    distance_basis,
    doubts_on,
    notes_on,
)
from geonet.planning.plan.flows import public_flows
from geonet.planning.plan.freight_notes import cheap_origins
from geonet.planning.plan.result import PlanData
from geonet.planning.plan.tables import PlanTables
from geonet.solver.problem import Outcome, Problem
from geonet.solver.record import ROUND_OFF, Clock
from geonet.study.study import Study

_DIAGNOSIS_S = 30.0
_PLAIN_DIAGNOSIS_S = 10.0  # A plain conflict already says most of what a planner needs.
_TODAY_S = 5.0  # It has little to decide, and no saving can be stated without it.
_NO_BASELINE = (
    "Today's network could not be priced: within the time limit, no way was found to supply and "
    "serve every customer from its current_site."
)
_NO_BORDER_SAVING = "Time ran out before the saving from lifting the region borders was known."


def doubts_of(study: Study) -> tuple[Doubt, ...]:
    """All that a plan of this study would carry, without solving it."""
    return (*study.doubts, *doubts_on(formulate(study)[0].network))


def formulate(study: Study) -> tuple[Formulation, Problem]:
    """A study priced, and its problem for the solver."""
    model = Formulation(Network(study))
    return model, model.problem(study.settings.objective)


def _no_plan(study: Study, conflicts: list[str], seconds: float) -> InfeasibleError:
    """The error, with the changes that can be found in so many seconds."""
    if not seconds:
        return InfeasibleError(no_plan_words(conflicts))
    from geonet.planning.diagnosis.explain import Diagnosed, Diagnosis

    log.info("There is no plan; looking for the smallest change that gives one")
    seconds = min(seconds, study.settings.solver.time_limit)
    diagnosis = Diagnosis(study, seconds)
    return Diagnosed(diagnosis.message(conflicts), diagnosis, conflicts)


def solve_study(
    study: Study, *, explain: bool = True, compare: bool = True, mps: Path | None = None
) -> PlanData:
    """The best plan. `explain` diagnoses infeasibility; `compare` too values borders and today."""
    seconds: dict[str, float] = {}
    with step("Measuring distances and pricing lanes and sites", seconds, "prepare"):
        model, problem = formulate(study)
        conflicts = plain_conflicts(model, problem)
    if mps is not None:
        from geonet.solver.milp.model import write_mps

        write_mps(problem, mps)
    if conflicts:
        raise _no_plan(study, conflicts, _PLAIN_DIAGNOSIS_S if explain else 0)
    network = model.network
    sizes = f"{len(network.customers):,} customers and {len(network.sites):,} sites"
    with step(f"Solving for {sizes}", seconds, "solve"):
        optimiser = Optimiser(model, problem)
        outcome = optimiser.run()
    if outcome.status == "infeasible":
        raise _no_plan(study, [], min(_DIAGNOSIS_S, optimiser.clock.left) if explain else 0)
    if outcome.solution is None:
        stop = "The solve was interrupted" if outcome.interrupted else "Time ran out"
        raise NoPlanError(f"{stop} before any plan was found. One may exist: raise --time-limit.")
    plan = _plan(model, outcome, seconds, optimiser.cost_gap)
    is_compared = explain and compare and not plan.interrupted
    return _with_comparisons(plan, optimiser.clock) if is_compared else plan


def solve_today(study: Study, *, explain: bool = True) -> PlanData:
    """Today's network as a plan: each shipment from its own origin, by its own mode."""
    if not has_baseline(study):
        raise InputError(
            "The study does not say who serves its customers today. Give the demand a "
            "current_site column, or each shipment's origin."
        )
    plan = solve_study(as_it_runs(study), explain=explain, compare=False)
    return replace(plan, is_today=True)


def _with_comparisons(plan: PlanData, clock: Clock) -> PlanData:
    """The plan with the costs of its borders and of today's network, as far as time allows."""
    study = plan.study
    with contextlib.suppress(KeyboardInterrupt):
        if study.settings.rules.enforce_regions and study.settings.objective == "cost":
            log.info("Solving again without the region borders")
            free = study.with_overrides({"rules.enforce_regions": False})
            if (other := _proven(solve_study, free, clock.left)) is None:
                plan = replace(plan, notes=(*plan.notes, _NO_BORDER_SAVING))
            else:
                plan = replace(plan, border_saving=max(plan.total_cost - other.total_cost, 0.0))
        if has_baseline(study):
            log.info("Pricing today's network")
            with quietly():
                today = _proven(solve_today, study, max(clock.left, _TODAY_S))
            notes = (*plan.notes, _NO_BASELINE) if today is None else plan.notes
            plan = replace(plan, today=today, notes=notes)
    return plan


def _plan(
    model: Formulation, outcome: Outcome, seconds: dict[str, float], cost_gap: float
) -> PlanData:
    assert outcome.solution is not None
    network, tables = model.network, PlanTables(model, outcome.solution)
    settings = network.settings
    # The ledger prices each site on its own piece of the curve, which is never the dearer.
    totals = {"cost": tables.ledger["amount"].sum(), "co2": tables.ledger["co2_tonnes"].sum()}
    value = float(totals.get(settings.objective, outcome.cost))
    bound = min(max(outcome.bound, 0.0), value)  # No objective can be negative.
    gap = 0.0 if value - bound <= ROUND_OFF * max(value, ROUND_OFF) else 1 - bound / value
    wanted = max(settings.solver.gap, ROUND_OFF)
    is_proven = max(gap, cost_gap) <= wanted
    notes = [*discards(tables.production, network.study.flow_unit), *circling(tables.flows)]
    notes += [*cheap_origins(network, tables.flows), *notes_on(network)]
    if not is_proven:
        stop = "was interrupted" if outcome.interrupted else "stopped at its time limit"
        rival = (
            f"up to {gap:.2%} better"
            if gap > wanted
            else f"with as few sites and up to {cost_gap:.2%} cheaper"
        )
        notes.insert(0, f"The solver {stop}. A plan {rival} may exist.")
    return PlanData(
        study=network.study,
        status="optimal" if is_proven else "feasible",
        method=outcome.method,
        interrupted=outcome.interrupted,
        objective_value=value,
        lower_bound=bound,
        gap=gap,
        sites=tables.sites,
        plants=tables.plants,
        production=tables.production,
        customers=tables.customers,
        flows=public_flows(tables.flows),
        ledger=tables.ledger,
        stock=tables.stock,
        activity=tables.activity,
        designs=tables.designs,
        modelled=tables.modelled,
        doubts=(*network.study.doubts, *doubts_on(network)),
        notes=tuple(dict.fromkeys(notes)),
        assumptions=assumptions_of(network),
        distance_basis=distance_basis(network),
        seconds=seconds,
        is_priced_by_shipment=bool(network.loading.delivered),
        bills=paid_against_modelled(network, tables.flows),
    )


def _proven(solve: Callable[..., PlanData], study: Study, seconds: float) -> PlanData | None:
    if seconds <= 0:
        return None
    try:
        plan = solve(study.with_overrides({"solver.time_limit": seconds}), explain=False)
    except GeonetError:
        return None
    if plan.interrupted:
        raise KeyboardInterrupt
    return plan if plan.status == "optimal" else None

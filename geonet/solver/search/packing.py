"""Plans for single sourcing with few customers to a site, where packing decides the cost.

Annealing visits many good loads for each site. A small MILP then picks one load for each open
site, so that every customer is in exactly one.
"""

from concurrent.futures import Executor

import numpy as np

from geonet.core.arrays import FloatArray, IntArray
from geonet.solver.milp.highs import run_highs
from geonet.solver.milp.program import Program, Rows, Terms
from geonet.solver.record import Clock
from geonet.solver.search.annealing import Schedule, State, anneal, state_of
from geonet.solver.search.plans import PlanFinder

_MOST_TO_A_SITE, _MOST_CUSTOMERS = 8, 1500
_CHOICES = 30  # sites that a customer is offered
_STEPS_A_CUSTOMER, _MOST_DOUBLINGS = 10_000, 3
_TRIAL_ROUNDS = 3  # If these better no plan, the time is left to the tree.
_HEATS = (2.5, 1.5, 3.5, 1.0)  # of what a customer's fifth site costs over its first
_LAST_HEAT, _FIRST_FINE, _FINE_RISE = 0.5, 1.5, 4.0
_KEPT_ROUNDS = 90  # the last of an annealing, whose loads are kept
_MIXED_AFTER, _MOST_LOADS, _NODES_A_MIX = (4, 10, 20), 3000, 10
_LOADS_IN_THE_MILP = 300  # those that the linear program prices lowest


class Packer:
    """Each round anneals twice: from the best plan, and from the best with split demand."""

    def __init__(self, finder: PlanFinder) -> None:
        self._finder, self._instance = finder, finder.instance
        self.rounds, self._fine, self._has_helped = 0, _FIRST_FINE, False
        self._steps_a_second = np.inf
        self._loads: dict[tuple[int, bytes], float] = {}  # with the best run that each came from

    def may_help(self) -> bool:
        """Whether whole customers have so far cost much more than split ones."""
        finder, customers = self._finder, len(self._instance.demand)
        if not self._instance.single_source or finder.split is None or customers > _MOST_CUSTOMERS:
            return False
        if self.rounds >= _TRIAL_ROUNDS and finder.best_cost < np.inf and not self._has_helped:
            return False
        loss = finder.best_cost - finder.split.cost
        is_lumpy = customers <= _MOST_TO_A_SITE * len(finder.split.options)
        return is_lumpy and loss > max(2 * finder.record.wanted_gap, 0.002) * abs(finder.split.cost)

    def run_round(self, pool: Executor) -> None:
        """Offer the record what is found."""
        instance, finder, split = self._instance, self._finder, self._finder.split
        assert split is not None
        starts = [instance.site[split.options][split.amount.argmax(axis=0)]] * 2
        if (best := finder.record.solution) is not None:
            starts[1] = best.lanes[np.argsort(best.lanes % len(starts[0]))] // len(starts[0])
        choices = np.ascontiguousarray(
            np.argsort(instance.cost, axis=0, kind="stable")[:_CHOICES].T
        )
        must_open = np.array(finder.record.problem.must_open[0])
        states = [state_of(instance, must_open, choices, owner) for owner in starts]
        steps, stopwatch = self._steps(), Clock(0)
        other = pool.submit(anneal, instance, states[1], self._schedule(1, steps))
        costs = [anneal(instance, states[0], self._schedule(0, steps)), other.result()]
        self._steps_a_second = steps / max(-stopwatch.left, 1e-6)
        self._has_helped |= min(costs) < finder.best_cost
        for state, cost in zip(states, costs, strict=True):
            self._keep(state, cost)
        self._fine *= 0.95 if costs[0] < np.inf else 1.2
        self.rounds += 1
        if self.rounds in _MIXED_AFTER and not finder.record.is_over:
            self._mix()

    def _steps(self) -> int:
        """An annealing cannot be stopped, so the last is cut to the time that is left."""
        wanted = _STEPS_A_CUSTOMER * len(self._instance.demand) << min(self.rounds, _MOST_DOUBLINGS)
        return int(min(wanted, self._steps_a_second * max(self._finder.record.clock.left, 1e-3)))

    def _schedule(self, thread: int, steps: int) -> Schedule:
        instance, split = self._instance, self._finder.split
        assert split is not None
        ranked = np.sort(split.unit_cost * instance.demand[:, None], axis=1)[:, :4]
        regret = np.max(ranked, axis=1, where=ranked < instance.dearest, initial=0) - ranked[:, 0]
        scale = float(regret.clip(min=0).mean()) or 1e-4 * instance.spread
        room = instance.high[split.options].sum()
        price = max(
            np.abs(instance.fixed[split.options]).sum() / room, scale / 2 / instance.demand.mean()
        )
        return Schedule(
            steps=steps,
            heat=scale * _HEATS[(self.rounds + thread) % len(_HEATS)],
            last_heat=scale * _LAST_HEAT,
            fine=float(price * self._fine),
            last_fine=float(price * self._fine * _FINE_RISE),
            seed=2 * self.rounds + thread,
        )

    def _keep(self, state: State, cost: float) -> None:
        if cost < np.inf:
            self._finder.offer_owners(state.best_owner)
        for owner in (*state.seen[-_KEPT_ROUNDS:], *[state.best_owner] * (cost < np.inf)):
            order = np.argsort(owner, kind="stable")
            for members in np.split(order, np.flatnonzero(np.diff(owner[order])) + 1):
                key = int(owner[members[0]]), members.tobytes()
                self._loads[key] = min(self._loads.get(key, np.inf), cost)

    def _mix(self) -> None:
        instance, record = self._instance, self._finder.record
        keys = sorted(self._loads, key=self._loads.__getitem__)[:_MOST_LOADS]
        site = np.array([key[0] for key in keys])
        members = [np.frombuffer(key[1], dtype=np.int64) for key in keys]
        load = np.repeat(np.arange(len(keys)), list(map(len, members)))
        customer = np.concatenate(members)
        cost = self._site_costs(site, np.bincount(load, instance.demand[customer]).astype(float))
        cost += np.bincount(load, instance.cost[site[load], customer])
        program, counted = Program(), np.flatnonzero(instance.counted[site])
        taken = program.add_columns(
            "load", np.where(cost < np.inf, cost, 0), cost < np.inf, integer=True
        )
        must_open = record.problem.must_open[0].astype(float)
        program.families += [
            Rows("served", len(instance.demand), [Terms(customer, taken[load], 1.0)], 1.0, 1.0),
            Rows("one_load", len(must_open), [Terms(site, taken, 1.0)], must_open, 1.0),
            Rows(
                "count",
                1,
                [Terms(0 * counted, taken[counted], 1.0)],
                instance.fewest,
                instance.most,
            ),
        ]
        if (values := _partition(program, record.clock)) is not None:
            used, owner = values[load] > 0.5, np.zeros(len(instance.demand), dtype=np.int64)
            owner[customer[used]] = site[load[used]]
            self._finder.offer_owners(owner)

    def _site_costs(self, site: IntArray, load: FloatArray) -> FloatArray:
        instance = self._instance
        option = self._finder.refitted(instance.first_option[site], load)
        fits = (instance.low[option] <= load * (1 + 1e-9)) & (
            load <= instance.high[option] * (1 + 1e-9)
        )
        return np.where(fits, instance.fixed[option] + instance.unit[option] * load, np.inf)


def _partition(program: Program, clock: Clock) -> FloatArray | None:
    """Solve the relaxation, and then the MILP over its most promising columns."""
    for is_whole in (False, True):
        program.is_integer[:] = is_whole
        answer = run_highs(
            program, clock.left, 1e-4, node_limit=_NODES_A_MIX, may_fail=True
        ).unless_interrupted()
        if is_whole or answer.duals is None:
            break
        arrays = program.arrays()
        paid = arrays["value"] * answer.duals[arrays["row"]]
        reduced = program.cost - np.bincount(arrays["column"], paid, len(program.cost))
        order = np.argsort(np.where(program.upper > 0, reduced, np.inf), kind="stable")
        program.upper[order[_LOADS_IN_THE_MILP:]] = 0
    return answer.values if is_whole else None

"""Best-first branch-and-bound on which sites open, and under which option."""

import heapq
import itertools
import math
from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from geonet.solver.milp.columns import Scope
from geonet.solver.milp.solve import solve_milp
from geonet.solver.record import Record
from geonet.solver.search.instance import cost_step, instance_of
from geonet.solver.search.nodes import (
    Effort,
    Node,
    children,
    raise_bound,
    root_node,
    split_point,
)
from geonet.solver.search.packing import Packer
from geonet.solver.search.plans import PlanFinder
from geonet.solver.search.relaxation import empty_workspace
from geonet.solver.search.transport import ship

# Fixed, not taken from the machine, so that the same input gives the same plan everywhere.
_THREADS = 2
_PARENTS_PER_BATCH = 4
_NODES_WITHOUT_A_PLAN = 300
_FIRST_FEW_NODES = 6
_QUICK_MILP_NODES = 200
_PACKING_ROUNDS, _WIDE_GAP = 20, 0.01
_AT_ROOT = Effort(rounds=8, patience=100, slow_rounds=3)
_IN_TREE = Effort(rounds=20, patience=5, slow_rounds=1)


class Search:
    """Solves the plain problem of a record, offering it plans and proving bounds."""

    def __init__(self, record: Record) -> None:
        record.methods.add("search")
        self.record = record
        self.instance = instance_of(record.problem)
        self.finder = PlanFinder(self.instance, record)
        self.root = root_node(self.instance, record.problem.must_open[0])
        self.nodes = 0
        self._step = cost_step(self.instance)
        self._workspaces = [empty_workspace(self.instance) for _ in range(_THREADS)]
        self._open: list[tuple[float, int, Node]] = []
        self._unfinished: list[tuple[float, Node]] = []  # leaves that the MILP has yet to close
        self._discarded = math.inf  # the least bound on all that was pruned
        self._order = itertools.count()

    def run(self, node_limit: float = math.inf, rough_gap: float = 0.0) -> None:
        """Search until the gap closes or time runs out. Gives up early if it finds no plan.

        A `rough_gap` will do, if the first few nodes do not close the gap.
        """
        self._solve_root()
        next_effort, packer = 16, Packer(self.finder)
        with ThreadPoolExecutor(_THREADS - 1) as pool:
            while self._open and not self.record.is_over and self.nodes < node_limit:
                if node_limit == math.inf and self.nodes >= _FIRST_FEW_NODES:
                    self._pack_a_while(packer, pool)
                if self.record.solution is None and self.nodes > _NODES_WITHOUT_A_PLAN:
                    return
                if self.nodes >= _FIRST_FEW_NODES and self.record.gap <= rough_gap:
                    return
                batch = self._next_batch()
                other_half = pool.submit(self._bound, batch[1::2], 1)
                self._bound(batch[::2], 0)
                other_half.result()
                self.nodes += len(batch)
                for node in batch:
                    self._file(node)
                if batch and self.nodes >= next_effort:
                    next_effort = int(1.5 * self.nodes)
                    self._try_harder(min(batch, key=lambda node: node.bound))
                self._publish()
        while self._unfinished and not self.record.is_over and node_limit == math.inf:
            self._unfinished.sort(key=lambda entry: -entry[0])
            self._finish_leaf(self._unfinished.pop()[1], None)
            self._publish()

    def _pack_a_while(self, packer: Packer, pool: Executor) -> None:
        """Where the gap is wide, the tree will not close it soon, and better plans come first."""
        rounds = math.log2(self.nodes) + _PACKING_ROUNDS * min(self.record.gap / _WIDE_GAP, 1) ** 2
        while packer.rounds < rounds - 4 and packer.may_help() and not self.record.is_over:
            packer.run_round(pool)

    def pack(self, effort: int) -> None:
        """For a problem whose sites are all decided: find a good plan, and prove nothing."""
        branch = self.root.branch
        options = np.flatnonzero(branch.allowed)
        if plan := ship(self.instance, options, branch.rates[options]):
            self.finder.accept(plan, effort)

    @property
    def _cutoff(self) -> float:
        cutoff = min(self.record.cutoff - self.record.problem.constant, self.instance.dearest)
        return min(cutoff, self.finder.best_cost - 0.999 * self._step)

    def _solve_root(self) -> None:
        root, has_stalled, rounds = self.root, False, 2
        while root.bound < self._cutoff and not (has_stalled or self.record.is_over):
            earlier = root.bound
            has_stalled = raise_bound(
                self.instance,
                root,
                self._workspaces[0],
                self.finder.best_cost,
                self._cutoff,
                self.record.clock,
                _AT_ROOT._replace(rounds=rounds),
            )
            # Prices may swing to and fro for ever without ever being slow for long.
            has_stalled |= rounds == _AT_ROOT.rounds and root.bound <= earlier + 1e-7 * abs(earlier)
            rounds = min(rounds + 2, _AT_ROOT.rounds)
            self._prove(min(root.bound, root.discarded))
            if root.bound < self._cutoff:
                before = self.finder.best_cost
                # Local search is dear, and does better from prices that have nearly settled.
                is_slowing = root.bound - earlier < 0.1 * (before - root.bound)
                self.finder.try_node(root, thoroughly=True, improve=has_stalled or is_slowing)
                has_stalled &= self.finder.best_cost >= before
        self._file(root)
        self._publish()

    def _next_batch(self) -> list[Node]:
        batch: list[Node] = []
        while self._open and len(batch) < 2 * _PARENTS_PER_BATCH and not self.record.clock.is_out:
            node = heapq.heappop(self._open)[2]
            if node.bound >= self._cutoff:
                self._discarded = min(self._discarded, node.bound)
            elif (option := split_point(self.instance, node.branch)) is None:
                self._finish_leaf(node, _QUICK_MILP_NODES)
            else:
                batch += children(self.instance, node, option)
        return batch

    def _bound(self, nodes: list[Node], thread: int) -> None:
        for node in nodes:
            if not self.record.clock.is_out:
                raise_bound(
                    self.instance,
                    node,
                    self._workspaces[thread],
                    self.finder.best_cost,
                    self._cutoff,
                    self.record.clock,
                    _IN_TREE,
                )

    def _file(self, node: Node) -> None:
        """Look for plans at a bounded node, then queue or prune it."""
        if node.bound < self._cutoff and len(node.values):
            self.finder.try_node(node)
        self._discarded = min(self._discarded, node.discarded)
        if node.bound < self._cutoff:
            heapq.heappush(self._open, (node.bound, -next(self._order), node))
        else:
            self._discarded = min(self._discarded, node.bound)

    def _try_harder(self, node: Node) -> None:
        effort = min(2 + self.nodes // 16, 50)
        if node.bound < self._cutoff and len(node.values):
            self.finder.try_node(node, thoroughly=True)
            self.finder.try_with_room(node, effort)
        self.finder.polish(effort)

    def _finish_leaf(self, node: Node, node_limit: int | None) -> None:
        """With every site decided, split demand is solved exactly; the rest needs the MILP."""
        instance, options = self.instance, np.flatnonzero(node.branch.allowed)
        count = instance.counted[instance.site[options]].sum()
        keeps_rules = instance.fewest <= count <= instance.most
        keeps_rules &= len(options) == node.branch.forced.sum()
        plan = ship(instance, options, node.branch.rates[options]) if keeps_rules else None
        bound = math.inf if plan is None else max(node.bound, plan.cost)
        if plan is not None and bound < self._cutoff:
            self.finder.accept(plan, effort=2)
        if plan is not None and bound < (cutoff := self._cutoff):
            priced = plan.unit_cost + plan.rates
            reduced = (priced - priced.min(axis=1, keepdims=True)) * instance.demand[:, None]
            usable = np.isfinite(instance.cost[instance.site[options]])
            if instance.single_source:
                usable &= plan.cost + reduced.T < cutoff
            position, customer = np.nonzero(usable)
            lanes = instance.site[options[position]] * len(instance.demand) + customer
            inside = solve_milp(self.record, Scope(lanes, options), node_limit=node_limit)
            bound = max(bound, min(inside - self.record.problem.constant, cutoff))
            if bound < self._cutoff and node_limit is not None:
                node.bound = bound
                self._unfinished.append((bound, node))
                return
        self._discarded = min(self._discarded, bound)

    def _publish(self) -> None:
        waiting = [entry[0] for entry in self._open[:1]] + [bound for bound, _ in self._unfinished]
        self._prove(min([self._discarded, *waiting]))

    def _prove(self, bound: float) -> None:
        if bound >= self.instance.dearest:
            bound = math.inf
        elif self._step and bound > -math.inf:
            bound = math.ceil(bound - 1e-4)
        self.record.prove(min(bound + self.record.problem.constant, self.record.cost))

"""One node of the search tree: bounding it, and splitting it in two."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray, IntArray, sums_from_here
from geonet.solver.record import Clock
from geonet.solver.search.ascent import ascend
from geonet.solver.search.instance import Instance
from geonet.solver.search.probing import probe
from geonet.solver.search.relaxation import Branch, Workspace

_ROUND = 30  # iterations between looks at progress
_FIRST_STEP, _CHILDS_STEP = 0.1, 0.3


class Effort(NamedTuple):
    """How long to keep raising a bound."""

    rounds: int
    patience: float  # A round is slow if this many like it would not reach the cutoff.
    slow_rounds: int  # in a row, after which the ascent has stalled


@dataclass(eq=False)
class Node:
    """A branch and what bounding it has shown."""

    branch: Branch
    bound: float
    discarded: float = math.inf  # the least bound on the parts that probing cut away
    step: float = _FIRST_STEP
    priced: float = -math.inf  # the bound at the branch's own prices
    choice: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    values: FloatArray = field(default_factory=lambda: np.empty(0))  # of options, at its prices
    rounds: int = 0


def root_node(instance: Instance, must_open: np.ndarray) -> Node:
    """The whole problem, at the prices that full sites would charge."""
    allowed = instance.low <= instance.high
    full_cost = np.full(len(must_open), np.inf)
    usable = allowed & (instance.high > 0)
    per_unit = instance.fixed[usable] / instance.high[usable] + instance.unit[usable]
    np.minimum.at(full_cost, instance.site[usable], per_unit)
    prices = np.full(len(instance.demand), np.inf)
    for site in np.flatnonzero(np.isfinite(full_cost)):
        np.minimum(prices, instance.cost[site] + full_cost[site] * instance.demand, out=prices)
    bound = -math.inf if np.isfinite(prices).all() else math.inf
    # Where only one site in k may open, a customer's is typically about its k/2-th cheapest.
    if rank := int(np.isfinite(full_cost).sum() / max(instance.most, 1) / 2 + 0.49):
        typical = np.partition(instance.cost, rank, axis=0)[rank]
        prices = np.maximum(prices, np.where(np.isfinite(typical), typical, prices))
    rates = np.where(instance.low > 0, -instance.unit, 0.0)
    return Node(Branch(allowed, must_open.copy(), prices, rates, np.zeros(len(rates))), bound)


def raise_bound(
    instance: Instance,
    node: Node,
    work: Workspace,
    best_cost: float,
    cutoff: float,
    clock: Clock,
    effort: Effort,
) -> bool:
    """Run rounds of ascent, then probe. Returns whether the ascent has stalled."""
    branch, has_stalled, slow = node.branch, False, 0
    for _ in range(effort.rounds):
        before = node.priced
        size = float(np.abs(branch.prices).sum()) + 1e-6 * instance.spread
        known = max(node.priced, node.bound)
        target = min(best_cost, (known if known > -math.inf else branch.prices.sum()) + 0.3 * size)
        node.priced, node.step = ascend(
            instance, branch, work, node.priced, node.step, float(target), cutoff, _ROUND
        )
        node.bound, node.rounds = max(node.bound, node.priced), node.rounds + 1
        if node.bound >= cutoff:
            return True
        is_slow = (node.priced - before) * effort.patience < min(cutoff, target) - node.priced
        slow = slow + 1 if is_slow else 0
        has_stalled = slow >= effort.slow_rounds
        if has_stalled or clock.is_out:
            break
    node.discarded = min(node.discarded, probe(instance, branch, work, cutoff))
    node.choice = work.values.solved[work.chosen]
    node.values = work.values.of_option.copy()
    return has_stalled


def split_point(instance: Instance, branch: Branch) -> int | None:
    """The option at which to split, or None if every site is decided.

    One child keeps the site's earlier options, or closes it; the other opens it under this
    option or a later one. The choice is the split on which the relaxation is most divided,
    with large sites first.
    """
    options = np.flatnonzero(branch.allowed)
    site = instance.site[options]
    is_first = np.append(True, site[1:] != site[:-1])
    later = sums_from_here(branch.opening[options], site)
    score = np.minimum(later, 1 - later) * np.where(is_first, 1.0, 0.5)
    reach = np.zeros(len(instance.counted))
    np.maximum.at(reach, site, instance.high[options])
    score *= reach[site]
    score[is_first & branch.forced[site]] = -np.inf
    return int(options[score.argmax()]) if np.any(score > -np.inf) else None


def children(instance: Instance, node: Node, option: int) -> tuple[Node, Node]:
    """The two halves of a node."""
    site = instance.site[option]
    below, above = node.branch.copy(), node.branch.copy()
    below.allowed[option : instance.first_option[site + 1]] = False
    above.allowed[instance.first_option[site] : option] = False
    above.forced[site] = True
    return Node(below, node.bound, step=_CHILDS_STEP), Node(above, node.bound, step=_CHILDS_STEP)

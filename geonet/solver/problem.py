"""The optimisation problem as arrays, and what a solver returns for it."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from geonet.core.arrays import BoolArray, FloatArray, IntArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

SOURCE = -1  # the tail of an arc that brings goods into the network


@dataclass(frozen=True, kw_only=True, eq=False)
class Options:
    """The ways to run a site in a stage: its sizes, or the pieces of its cost curve.

    An open site takes exactly one, costs `fixed + unit * throughput`, and keeps its throughput
    between `low` and `high`. Options are ordered by stage, then site. A site without any is closed.
    """

    site: IntArray
    stage: IntArray
    fixed: FloatArray
    unit: FloatArray
    low: FloatArray
    high: FloatArray  # inf where unlimited

    def __len__(self) -> int:
        return len(self.site)

    def take(self, which: IntArray | BoolArray) -> Options:
        """Some of the options."""
        return Options(**{each.name: getattr(self, each.name)[which] for each in fields(self)})


@dataclass(frozen=True, kw_only=True, eq=False)
class Supply:
    """How goods reach sites: a flow network over the nodes `site * commodities + commodity`.

    A commodity is one product in one period. Arcs make goods (tail `SOURCE`), bring them from
    another site, which must be open, or carry them on from the same site a period earlier.
    """

    draw: csr_array  # (groups, commodities): what serving a whole group takes from its site
    stage: IntArray  # (commodities,)
    stocked: BoolArray  # (sites,); False for those that need no supply
    tail: IntArray
    head: IntArray
    cost: FloatArray
    load: FloatArray  # throughput that one unit adds at the tail's site
    most: FloatArray  # finite; some best solution sends no more
    uses: csr_array | None = None  # (extras, nodes): what one unit of each extra uses up

    @property
    def commodities(self) -> int:
        """How many nodes each site has."""
        return len(self.stage)

    @cached_property
    def is_sent(self) -> BoolArray:
        """The arcs that lead from one site to another."""
        is_apart = self.tail // self.commodities != self.head // self.commodities
        return np.asarray((self.tail != SOURCE) & is_apart)


@dataclass(frozen=True, kw_only=True, eq=False)
class Extras:
    """Further decisions, from 0 to `most`: runs of a recipe, or whether a lane is used."""

    cost: FloatArray = field(default_factory=lambda: np.empty(0))
    most: FloatArray = field(default_factory=lambda: np.empty(0))
    is_whole: BoolArray = field(default_factory=lambda: np.empty(0, dtype=bool))
    # The facility that the limits let it be above 0 at only if open; else -1.
    facility: IntArray = field(default_factory=lambda: np.empty(0, dtype=np.int64))

    def __len__(self) -> int:
        return len(self.cost)


@dataclass(frozen=True, kw_only=True, eq=False)
class Limits:
    """A family of rules that join sites.

        lanes @ share + options @ taken + volumes @ volume + arcs @ flow + extras @ extra <= bound

    `volume` is the throughput under each option. The columns of `lanes` follow
    `Problem.lane_cost.ravel()`. An absent matrix is all zeros.
    """

    name: str
    bound: FloatArray
    lanes: csr_array | None = None
    options: csr_array | None = None
    volumes: csr_array | None = None
    arcs: csr_array | None = None
    extras: csr_array | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class Problem:
    """Which sites to open in each stage (a year), and which of them serves each demand group.

    A site in one stage is a *facility*, numbered `stage * sites + site`.
    """

    load: FloatArray  # (groups,): throughput that serving all of a group adds; above 0
    stage: IntArray  # (groups,)
    lane_cost: FloatArray  # (modes, sites, groups), for all of the group; inf where forbidden
    options: Options
    must_open: BoolArray  # (stages, sites)
    counted: BoolArray  # (sites,): which sites the site count applies to
    site_count: tuple[int, int]  # in every stage
    single_source: bool
    constant: float = 0.0
    supply: Supply | None = None
    extras: Extras = field(default_factory=Extras)
    limits: tuple[Limits, ...] = ()

    @property
    def sites(self) -> int:
        """How many sites there are."""
        return int(self.lane_cost.shape[1])

    @property
    def groups(self) -> int:
        """How many demand groups there are."""
        return int(self.lane_cost.shape[2])

    @property
    def stages(self) -> int:
        """How many stages there are."""
        return int(self.must_open.shape[0])

    @property
    def has_transfers(self) -> bool:
        """Whether any site may feed another."""
        return self.supply is not None and bool(self.supply.load.any())

    @cached_property
    def option_facility(self) -> IntArray:
        """The facility of each option."""
        return self.options.stage * self.sites + self.options.site

    @cached_property
    def senders(self) -> BoolArray:
        """The facilities that may supply others."""
        is_sender = np.zeros(self.must_open.size, dtype=bool)
        if (supply := self.supply) is not None:
            is_sender[self.facility_at(supply.tail[supply.is_sent])] = True
        return is_sender

    @cached_property
    def only_counts(self) -> bool:
        """Whether every solution costs a whole number, as it pays for nothing but its options."""
        options = self.options
        if options.unit.any() or (np.append(options.fixed, self.constant) % 1).any():
            return False
        is_free = not (
            self.extras.cost.any() or (self.supply is not None and self.supply.cost.any())
        )
        return is_free and not self.lane_cost[np.isfinite(self.lane_cost)].any()

    def facility_at(self, nodes: IntArray) -> IntArray:
        """The facility of some of the supply's nodes."""
        assert self.supply is not None
        site, commodity = np.divmod(nodes, self.supply.commodities)
        return np.asarray(self.supply.stage[commodity] * self.sites + site)

    def lane_ends(self, lanes: IntArray) -> tuple[IntArray, IntArray]:
        """The site and the group of lanes given as indices into `lane_cost.ravel()`."""
        return lanes // self.groups % self.sites, lanes % self.groups


@dataclass(frozen=True, kw_only=True, eq=False)
class Solution:
    """A value for every decision."""

    options: IntArray  # those taken
    lanes: IntArray  # those used, as indices into `lane_cost.ravel()`
    share: FloatArray  # of its group that each used lane carries
    flow: FloatArray  # on each supply arc
    extras: FloatArray = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """The best checked solution, and how far from the optimum it can be."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    solution: Solution | None
    cost: float
    bound: float
    gap: float
    method: str
    interrupted: bool


def location_problem(
    demand: ArrayLike,
    cost: ArrayLike,
    fixed: ArrayLike = 0.0,
    capacity: ArrayLike = np.inf,
    *,
    site_count: tuple[int, int] | None = None,
    single_source: bool = False,
) -> Problem:
    """The textbook problem. `cost[i, j]` is for serving all of customer j from site i."""
    lane_cost = np.asarray(cost, dtype=float)
    sites, groups = lane_cost.shape
    zeros = np.zeros(sites)
    return Problem(
        load=np.asarray(demand, dtype=float),
        stage=np.zeros(groups, dtype=np.int64),
        lane_cost=lane_cost[None],
        options=Options(
            site=np.arange(sites),
            stage=np.zeros(sites, dtype=np.int64),
            fixed=zeros + np.asarray(fixed),
            unit=zeros,
            low=zeros,
            high=zeros + np.asarray(capacity),
        ),
        must_open=np.zeros((1, sites), dtype=bool),
        counted=np.ones(sites, dtype=bool),
        site_count=site_count or (0, sites),
        single_source=single_source,
    )


def with_objective(problem: Problem, row: Limits) -> Problem:
    """The problem with the left side of a one-row family as its objective."""

    def dense(name: str, size: int) -> FloatArray:
        matrix = getattr(row, name)
        return np.zeros(size) if matrix is None else np.asarray(matrix.toarray()[0])

    lanes = dense("lanes", problem.lane_cost.size).reshape(problem.lane_cost.shape)
    count, supply = len(problem.options), problem.supply
    return replace(
        problem,
        lane_cost=np.where(np.isfinite(problem.lane_cost), lanes, np.inf),
        options=replace(
            problem.options, fixed=dense("options", count), unit=dense("volumes", count)
        ),
        supply=supply and replace(supply, cost=dense("arcs", len(supply.cost))),
        extras=replace(problem.extras, cost=dense("extras", len(problem.extras))),
        constant=0.0,
    )

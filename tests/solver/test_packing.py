"""Annealing gets time only while it earns it, and no more than is left."""

import math
from types import SimpleNamespace

import pytest

from benchmarks import families
from geonet.solver import record
from geonet.solver.record import Clock, Record
from geonet.solver.search import packing
from geonet.solver.search.tree import Search


class Inline:
    """A pool whose second thread takes no time."""

    def submit(self, *_):
        return SimpleNamespace(result=lambda: math.inf)


@pytest.fixture
def now(monkeypatch):
    """The solver's time, which stands still until a test moves it."""
    seconds = [0.0]
    monkeypatch.setattr(record.Clock, "_now", staticmethod(lambda: seconds[0]))
    return seconds


@pytest.fixture
def packer(now):
    search = Search(Record(families.tight_single_source(1, 40, 20), 0.001, Clock(100)))
    search.run(node_limit=6)
    return packing.Packer(search.finder)


def test_annealing_that_betters_no_plan_is_given_up(packer, monkeypatch):
    monkeypatch.setattr(packing, "anneal", lambda *_: math.inf)
    wanted = []
    for _ in range(3):
        packer.run_round(Inline())
        wanted.append(packer.may_help())

    assert wanted == [True, True, False]


def test_the_last_annealing_is_cut_to_the_time_left(packer, now, monkeypatch):
    def anneal(instance, state, schedule):
        now[0] += schedule.steps / 10_000
        return math.inf

    monkeypatch.setattr(packing, "anneal", anneal)
    packer.run_round(Inline())
    assert now[0] == 40
    packer.run_round(Inline())  # In full it would take 80 s.
    assert now[0] == pytest.approx(100)

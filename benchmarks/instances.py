"""Read the published facility-location instances and their best known values."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

from geonet.core.arrays import FloatArray
from geonet.solver.problem import Problem, location_problem

LOCATION_DATA = Path(__file__).parent.parent.parent / "shared" / "data" / "location"
Arrays = tuple[FloatArray, FloatArray, FloatArray, FloatArray]  # demand, cost, fixed, capacity


@dataclass(frozen=True)
class Case:
    """One row of `optima.csv`."""

    file: str
    variant: str
    value: float = float("nan")

    @property
    def name(self) -> str:
        """Such as `capa split;capacity=8000`."""
        return f"{Path(self.file).stem} {self.variant}"

    def problem(self, folder: Path = LOCATION_DATA) -> Problem:
        """The instance as the solver takes it."""
        text = (folder / self.file).read_text(encoding="latin-1").split("\0")[0]
        words = dict(part.partition("=")[::2] for part in self.variant.split(";"))
        family = self.file.split("/")[0]
        if family == "orlib_pmed":
            distance, medians = _p_median(text), int(words["p"])
            return location_problem(np.ones(len(distance)), distance, site_count=(medians, medians))
        if family == "orlib_cap":
            text = text.replace("capacity", words.get("capacity", "inf"))
        demand, cost, fixed, capacity = _READERS[family](text)
        return location_problem(
            demand,
            cost,
            fixed,
            np.inf if "uncapacitated" in words else capacity,
            single_source="single_source" in words,
        )


def cases(family: str, variant: str = "", folder: Path = LOCATION_DATA) -> list[Case]:
    """The cases whose file and variant start with these."""
    with (folder / "optima.csv").open() as table:
        return [
            Case(row["file"], row["variant"], float(row["value"]))
            for row in csv.DictReader(table)
            if row["file"].startswith(family) and row["variant"].startswith(variant)
        ]


def _sizes_and_numbers(text: str) -> tuple[int, int, FloatArray]:
    first, second, *rest = text.split()
    return int(float(first)), int(float(second)), np.array(rest, dtype=float)


def _or_library(text: str) -> Arrays:
    sites, customers, numbers = _sizes_and_numbers(text)
    capacity, fixed = numbers[: 2 * sites].reshape(sites, 2).T
    rows = numbers[2 * sites :].reshape(customers, sites + 1)
    return rows[:, 0].copy(), rows[:, 1:].T.copy(), fixed, capacity


def _holmberg(text: str) -> Arrays:
    sites, customers, numbers = _sizes_and_numbers(text)
    pairs, demand, cost = np.split(numbers, [2 * sites, 2 * sites + customers])
    return demand, cost[: sites * customers].reshape(sites, customers), pairs[1::2], pairs[::2]


def _avella_boccia(text: str) -> Arrays:
    customers, sites, numbers = _sizes_and_numbers(text)
    demand, capacity, fixed, unit = np.split(numbers, np.cumsum([customers, sites, sites]))
    return demand, unit.reshape(sites, customers) * demand, fixed, capacity


def _klose_goertz(text: str) -> Arrays:
    def section(name: str) -> list[list[str]]:
        body = text.split(f"[{name}]")[1].split("\n[")[0]
        return [line.split() for line in body.strip().splitlines()[1:] if line.strip()]

    capacity, fixed = np.array([row[:2] for row in section("DEPOTS")], dtype=float).T
    demand = np.array([row[0] for row in section("CUSTOMERS")], dtype=float)
    cost = np.array([value for row in section("MATRIX") for value in row], dtype=float)
    return demand, cost.reshape(len(fixed), len(demand)), fixed, capacity


def _p_median(text: str) -> FloatArray:
    vertices, _, numbers = _sizes_and_numbers(text)
    length = np.zeros((vertices, vertices))
    for first, second, edge in numbers[1:].reshape(-1, 3).astype(int):  # The last duplicate counts.
        length[first - 1, second - 1] = length[second - 1, first - 1] = edge
    return np.asarray(shortest_path(length, method="D"))


_READERS = {
    "orlib_cap": _or_library,
    "holmberg": _holmberg,
    "avella_boccia": _avella_boccia,
    "klose_goertz": _klose_goertz,
}

"""How much dearer freight is between two places: random effects, shrunk by empirical Bayes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from geonet.core.arrays import FloatArray, IntArray
from geonet.freight.card_ends import folded_column
from geonet.freight.fit_bills import Bills, coordinates

LEVELS = ("country", "state", "neighbourhood", "postal_code", "id")
POSTAL_DIGITS = 3
_NEIGHBOURHOOD_DEGREES = 2.0
_FIRST_SPREAD, _LEAST_SPREAD = 0.05, 1e-4


def place_labels(places: pd.DataFrame) -> pd.DataFrame:
    """Each place's label at each of `LEVELS`; "" where it has none."""
    labels = {name: folded_column(places, name) for name in ("country", "state", "id")}
    labels["postal_code"] = folded_column(places, "postal_code").str[:POSTAL_DIGITS]
    square = np.floor(coordinates(places) / _NEIGHBOURHOOD_DEGREES) @ np.array([1000.0, 1.0])
    labels["neighbourhood"] = pd.Series(square + 0.0).astype("str").fillna("")
    return pd.DataFrame(labels)


@dataclass(frozen=True, kw_only=True)
class LaneFactors:
    """Effects looked up for two tables of places."""

    origins: FloatArray  # (origins,) log factors
    destinations: FloatArray  # (destinations,)
    corridors: FloatArray  # (origins' states + 1, destinations' states + 1); the last are zero
    origin_state: IntArray  # (origins,)
    destination_state: IntArray  # (destinations,)

    def of(self, origin: IntArray, destination: IntArray) -> FloatArray:
        """The factor on each lane's price. The arguments broadcast."""
        corridor = self.corridors[self.origin_state[origin], self.destination_state[destination]]
        return np.asarray(np.exp(self.origins[origin] + self.destinations[destination] + corridor))


@dataclass(frozen=True, kw_only=True)
class Effects:
    """Log factors, which add up over a lane's labels. An unknown label adds nothing."""

    origins: Mapping[str, pd.Series]  # by level, then label
    destinations: Mapping[str, pd.Series]
    corridors: pd.DataFrame  # from a state (rows) to a state: backhauls are cheap, for one

    def between(self, origins: pd.DataFrame, destinations: pd.DataFrame) -> LaneFactors:
        """Look up places, given as `place_labels`."""
        return LaneFactors(
            origins=_summed(self.origins, origins),
            destinations=_summed(self.destinations, destinations),
            corridors=np.pad(self.corridors.to_numpy(float), (0, 1)),
            origin_state=self.corridors.index.get_indexer(origins["state"]),
            destination_state=self.corridors.columns.get_indexer(destinations["state"]),
        )


class EffectsFit:
    """The effects in some bills, improved a step at a time. Ends are given as `place_labels`."""

    def __init__(self, bills: Bills, origins: pd.DataFrame, destinations: pd.DataFrame) -> None:
        self._lane = bills.lanes()
        _, a_bill = np.unique(self._lane, return_index=True)
        starts = origins.iloc[bills.origin[a_bill]].reset_index(drop=True)
        ends = destinations.iloc[bills.destination[a_bill]].reset_index(drop=True)
        numbered = [_numbered(labels[level]) for labels in (starts, ends) for level in LEVELS]
        (start, self._from_states), (end, self._to_states) = (
            _numbered(labels["state"]) for labels in (starts, ends)
        )
        corridor = pd.Series(start * len(self._to_states) + end, dtype="Int64")
        numbered.append(pd.factorize(corridor.where((start >= 0) & (end >= 0))))

        self._labels = [labels for _, labels in numbered]
        columns = [_indicators(number, len(labels)) for number, labels in numbered]
        self._design = sparse.hstack(columns, format="csr")  # (lanes, effects)
        self._level = np.repeat(np.arange(len(columns)), [len(each) for each in self._labels])
        self._variance = np.full(len(columns), _FIRST_SPREAD**2)
        self._effects = np.zeros(len(self._level))

    def fitted(self) -> FloatArray:
        """The log factor of each bill."""
        return np.asarray((self._design @ self._effects)[self._lane])

    def improve(self, residual: FloatArray, weight: FloatArray) -> None:
        """Solve the ridge regression, then judge each level's variance by MacKay's update."""
        if not len(self._effects):
            return
        design, ridge = self._design, 1 / self._variance[self._level]
        lane_weight = np.bincount(self._lane, weight)
        target = design.T @ np.bincount(self._lane, weight * (residual + self.fitted()))
        evidence = design.T @ lane_weight
        normal = LinearOperator(
            (len(ridge), len(ridge)), lambda x: design.T @ (lane_weight * (design @ x)) + ridge * x
        )
        scaling = sparse.diags_array(1 / (evidence + ridge))
        self._effects, _ = cg(normal, target, self._effects, rtol=1e-4, maxiter=40, M=scaling)
        levels = len(self._variance)
        determined = np.bincount(self._level, evidence / (evidence + ridge), levels)
        squares = np.bincount(self._level, self._effects**2, levels)
        self._variance = np.maximum(squares / np.maximum(determined, 1e-9), _LEAST_SPREAD**2)

    def effects(self) -> Effects:
        """The effects so far, by label."""
        *of_ends, of_corridor = (
            pd.Series(self._effects[self._level == level], index=labels)
            for level, labels in enumerate(self._labels)
        )
        corridors = np.zeros((len(self._from_states), len(self._to_states)))
        corridors.flat[of_corridor.index.to_numpy(np.int64)] = of_corridor.to_numpy()
        return Effects(
            origins=dict(zip(LEVELS, of_ends[: len(LEVELS)], strict=True)),
            destinations=dict(zip(LEVELS, of_ends[len(LEVELS) :], strict=True)),
            corridors=pd.DataFrame(corridors, self._from_states, self._to_states),
        )


def _summed(by_level: Mapping[str, pd.Series], labels: pd.DataFrame) -> FloatArray:
    total = np.zeros(len(labels))
    for level, effects in by_level.items():
        total += effects.reindex(labels[level], fill_value=0.0).to_numpy()
    return total


def _numbered(labels: pd.Series) -> tuple[IntArray, pd.Index]:
    """Each lane's label as a number, or -1, and the labels. One that all share tells nothing."""
    is_telling = (labels != "") & (labels != labels.iloc[0]).any()
    number, names = pd.factorize(labels.where(is_telling), sort=True)
    return number, names


def _indicators(number: IntArray, count: int) -> sparse.csr_array:
    lane = np.flatnonzero(number >= 0)
    return sparse.csr_array((np.ones(len(lane)), (lane, number[lane])), shape=(len(number), count))

"""The roads that flows travel on, each stretch with the total that it carries."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.threads import on_all_cores
from geonet.roads.cells import Points
from geonet.roads.engines.dijkstra import Tree, carry_back, empty_tree, grow
from geonet.roads.engines.weights import UNREACHED, Seeds
from geonet.roads.measuring import Measurer
from geonet.roads.router import Router
from geonet.roads.snapping import Snaps


def flow_lines(
    measurer: Measurer, origin: IntArray, destination: IntArray, quantity: FloatArray
) -> pd.DataFrame:
    """`origin, quantity, line` for the flows between the measurer's points, by position.

    Flows that no road carries, and the legs to and from the roads, are straight lines. The first
    rows are the flows' last legs, in the flows' order. No line crosses the 180th meridian.
    """
    doors = _lon_lat(measurer.origins[origin]), _lon_lat(measurer.destinations[destination])
    last_legs, shared = shapely.linestrings(np.stack(doors, axis=1)), []
    if (router := measurer.roads.router) is not None:
        snap_km = np.maximum(measurer.snaps[0].km[origin], measurer.snaps[1].km[destination])
        is_left = snap_km <= measurer.roads.max_snap_km
        for layer in router.layers:
            if is_left.any():
                flows = _Flows(origin, destination, quantity, last_legs, is_left)
                shared += _Tracer(measurer, layer).trace_all(flows)
    legs = pd.DataFrame({"origin": origin, "quantity": quantity, "line": last_legs})
    return _cut_at_the_meridian(pd.concat([legs, *shared], ignore_index=True))


class _Flows(NamedTuple):
    origin: IntArray
    destination: IntArray
    quantity: FloatArray
    last_leg: Any  # Tracing changes this and the next.
    is_left: BoolArray  # still without a route


def _cut_at_the_meridian(rows: pd.DataFrame) -> pd.DataFrame:
    """A line that crosses 180 degrees ends there, and goes on in a new row from the other edge."""
    lines = rows["line"].to_numpy().copy()
    west, _, east, _ = shapely.bounds(lines).T
    owners, rest = [], []
    for row in np.flatnonzero((east - west > 180) | (east > 180) | (west < -180)):
        lines[row], *others = _pieces(shapely.get_coordinates(lines[row]))
        owners += [row] * len(others)
        rest += others
    if not rest:
        return rows.assign(line=lines)
    return pd.concat(
        [rows.assign(line=lines), rows.iloc[owners].assign(line=rest)], ignore_index=True
    )


def _pieces(xy: FloatArray) -> list[shapely.LineString]:
    lon = np.unwrap(xy[:, 0], period=360)
    turns = np.floor((lon + 180) / 360)
    pieces = [[(lon[0] - 360 * turns[0], xy[0, 1])]]
    for at in range(1, len(lon)):
        if turns[at] != turns[at - 1]:
            edge = 360 * max(turns[at], turns[at - 1]) - 180
            share = (edge - lon[at - 1]) / (lon[at] - lon[at - 1])
            lat = xy[at - 1, 1] + share * (xy[at, 1] - xy[at - 1, 1])
            pieces[-1].append((edge - 360 * turns[at - 1], lat))
            pieces.append([(edge - 360 * turns[at], lat)])
        pieces[-1].append((lon[at] - 360 * turns[at], xy[at, 1]))
    return [shapely.LineString(piece) for piece in pieces]


class _Tracer:
    """Follows the routes of one origin at a time."""

    def __init__(self, measurer: Measurer, router: Router) -> None:
        self.network, (self.graph, self.arcs) = router.network, router.forward
        self.tails = self.network.tail[self.arcs]
        self.starts, self.ends = _lon_lat(measurer.origins), _lon_lat(measurer.destinations)
        self.router, (self.leaving, self.arriving) = router, measurer.snaps
        self.sources = router.seeds(self.leaving, leaving=True)

    def trace_all(self, flows: _Flows) -> list[pd.DataFrame]:
        """By origin, the stretches that the flows which are left share."""
        senders, shared = np.unique(flows.origin[flows.is_left]), {}

        def trace(numbers: range) -> None:
            tree = empty_tree(self.graph, self.sources)
            for sender in senders[numbers].tolist():
                own = np.flatnonzero((flows.origin == sender) & flows.is_left)
                routed, legs, shared[sender] = self._trace(
                    tree, sender, flows.destination[own], flows.quantity[own]
                )
                flows.last_leg[own[routed]], flows.is_left[own[routed]] = legs, False

        on_all_cores(trace, len(senders))
        return [shared[sender] for sender in sorted(shared)]

    def _trace(
        self, tree: Tree, sender: int, receivers: IntArray, quantity: FloatArray
    ) -> tuple[IntArray, Any, pd.DataFrame]:
        """The flows that have a route, their last legs, and the stretches before those."""
        arriving = self.arriving.of(receivers)
        targets = self.router.seeds(arriving, leaving=False)
        tree.is_goal[:] = False
        tree.is_goal[targets.node] = True
        reached = grow(self.graph, self.sources, sender, tree)
        flows, best, joined_at = self._best_arrivals(tree, sender, arriving, targets)

        is_direct = ~np.isnan(joined_at)
        before = np.where(is_direct[:, None], self.starts[sender], np.nan)
        last_arcs = arriving.arc[best], np.nan_to_num(joined_at), arriving.along[best]
        legs = self.network.stretches(*last_arcs, before, self.ends[receivers[flows]])

        load = np.zeros(self.network.nodes)
        np.add.at(load, targets.node[best], quantity[flows] * ~is_direct)
        carry_back(tree, reached, self.tails, load)
        return flows, legs, self._loaded_stretches(tree, sender, load)

    def _best_arrivals(
        self, tree: Tree, sender: int, arriving: Snaps, targets: Seeds
    ) -> tuple[IntArray, IntArray, FloatArray]:
        """The flows that have a route, and the entry of `arriving` at which each ends.

        A route to a place ahead on the origin's own arc passes no node. The last array says how
        far along the arc such a route starts, and is NaN for the others.
        """
        weight = tree.label[targets.node] + targets.weight
        joined_at, leaving = np.full(len(weight), np.nan), self.leaving.part(sender, sender + 1)
        for arc, along in zip(leaving.arc, leaving.along, strict=True):
            ahead = np.flatnonzero((arriving.arc == arc) & (arriving.along >= along))
            share = 1 - along / np.maximum(arriving.along[ahead], 1e-12)
            weight[ahead], joined_at[ahead] = targets.weight[ahead] * share, along
        best = np.lexsort((weight, arriving.point))[targets.first[:-1]]
        flows = np.flatnonzero(weight[best] < UNREACHED)
        return flows, best[flows], joined_at[best[flows]]

    def _loaded_stretches(self, tree: Tree, sender: int, load: FloatArray) -> pd.DataFrame:
        """The arc into each node that has a load, or the leg from the door if it is the first."""
        network, sources, loaded = self.network, self.sources, np.flatnonzero(load > 0)
        roots, passed = loaded[tree.via[loaded] < 0], loaded[tree.via[loaded] >= 0]
        seeds = np.arange(sources.first[sender], sources.first[sender + 1])
        seeds = seeds[np.argsort(sources.weight[seeds], kind="stable")]
        seeds = seeds[np.unique(sources.node[seeds], return_index=True)[1]]  # each node's best
        seeds = seeds[np.isin(sources.node[seeds], roots)]
        door = np.tile(self.starts[sender], (len(seeds), 1))
        first_arcs = self.leaving.arc[seeds], self.leaving.along[seeds], np.ones(len(seeds))
        first_legs = network.stretches(*first_arcs, door, door * np.nan)
        lines = np.append(network.lines(network.link[self.arcs[tree.via[passed]]]), first_legs)
        carried = np.append(load[passed], load[sources.node[seeds]])
        return pd.DataFrame({"origin": sender, "quantity": carried, "line": lines})


def _lon_lat(points: Points) -> FloatArray:
    return np.column_stack([points.lon, points.lat])

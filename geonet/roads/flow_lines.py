"""The roads that flows travel on, each stretch with the total that it carries."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.threads import on_all_cores
from geonet.roads.cells import Points
from geonet.roads.engines.dijkstra import Tree, carry_back, empty_tree, grow
from geonet.roads.engines.weights import UNREACHED
from geonet.roads.measuring import Measurer
from geonet.roads.router import Router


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
        self.leaving, self.arriving = measurer.snaps
        self.sources = router.seeds(self.leaving, leaving=True)
        self.targets = router.seeds(self.arriving, leaving=False)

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
        network, sources, targets = self.network, self.sources, self.targets
        tree.is_goal[:] = False
        tree.is_goal[targets.node[np.isin(self.arriving.point, receivers)]] = True
        reached = grow(self.graph, sources, sender, tree)
        own = np.arange(sources.first[sender], sources.first[sender + 1])
        weight = tree.label[targets.node] + targets.weight
        # Where a destination lies ahead on the origin's own arc, the route passes no node.
        entry, is_direct = np.zeros(len(weight)), np.zeros(len(weight), dtype=bool)
        for arc, along in zip(self.leaving.arc[own], self.leaving.along[own], strict=True):
            ahead = np.flatnonzero((self.arriving.arc == arc) & (self.arriving.along >= along))
            share = 1 - along / np.maximum(self.arriving.along[ahead], 1e-12)
            weight[ahead], entry[ahead], is_direct[ahead] = (
                targets.weight[ahead] * share,
                along,
                True,
            )
        best = np.lexsort((weight, self.arriving.point))[targets.first[receivers]]
        flows = np.flatnonzero(weight[best] < UNREACHED)
        best = best[flows]
        before = np.where(is_direct[best, None], self.starts[sender], np.nan)
        stretches = self.arriving.arc[best], entry[best], self.arriving.along[best]
        legs = network.stretches(*stretches, before, self.ends[receivers[flows]])

        load = np.zeros(network.nodes)
        np.add.at(load, targets.node[best], quantity[flows] * ~is_direct[best])
        carry_back(tree, reached, self.tails, load)
        used = np.flatnonzero(load > 0)
        roots, used = used[tree.via[used] < 0], used[tree.via[used] >= 0]
        own = own[np.argsort(sources.weight[own], kind="stable")]
        own = own[np.unique(sources.node[own], return_index=True)[1]]
        own = own[np.isin(sources.node[own], roots)]
        door = np.tile(self.starts[sender], (len(own), 1))
        stretches = self.leaving.arc[own], self.leaving.along[own], np.ones(len(own))
        first_legs = network.stretches(*stretches, door, door * np.nan)
        lines = np.append(network.lines(network.link[self.arcs[tree.via[used]]]), first_legs)
        carried = np.append(load[used], load[sources.node[own]])
        return flows, legs, pd.DataFrame({"origin": sender, "quantity": carried, "line": lines})


def _lon_lat(points: Points) -> FloatArray:
    return np.column_stack([points.lon, points.lat])

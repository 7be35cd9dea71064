"""The roads that flows travel on, each stretch with the total that it carries."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import FloatArray, IntArray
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
    rows are the flows' last legs, in the flows' order.
    """
    doors = _lon_lat(measurer.origins[origin]), _lon_lat(measurer.destinations[destination])
    last_legs = shapely.linestrings(np.stack(doors, axis=1))
    shared: dict[int, pd.DataFrame] = {}
    if measurer.roads.router is not None:
        tracer = _Tracer(measurer, measurer.roads.router)
        snap_km = np.maximum(tracer.leaving.km[origin], tracer.arriving.km[destination])
        is_routed = snap_km <= measurer.roads.max_snap_km
        senders = np.unique(origin[is_routed])

        def trace(numbers: range) -> None:
            tree = empty_tree(tracer.graph, tracer.sources)
            for sender in senders[numbers].tolist():
                flows = np.flatnonzero((origin == sender) & is_routed)
                last_legs[flows], shared[sender] = tracer.trace(
                    tree, sender, destination[flows], quantity[flows], last_legs[flows]
                )

        on_all_cores(trace, len(senders))
    legs = pd.DataFrame({"origin": origin, "quantity": quantity, "line": last_legs})
    return pd.concat([legs, *(shared[sender] for sender in sorted(shared))], ignore_index=True)


class _Tracer:
    """Follows the routes of one origin at a time."""

    def __init__(self, measurer: Measurer, router: Router) -> None:
        self.network, (self.graph, self.arcs) = router.network, router.forward
        self.tails = self.network.tail[self.arcs]
        self.starts, self.ends = _lon_lat(measurer.origins), _lon_lat(measurer.destinations)
        self.leaving, self.arriving = measurer.snaps
        self.sources = router.seeds(self.leaving, leaving=True)
        self.targets = router.seeds(self.arriving, leaving=False)

    def trace(
        self, tree: Tree, sender: int, receivers: IntArray, quantity: FloatArray, legs: Any
    ) -> tuple[Any, pd.DataFrame]:
        """Each flow's last leg, in place of its straight one, and the stretches before those."""
        network, sources, targets = self.network, self.sources, self.targets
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
        legs[flows] = network.stretches(*stretches, before, self.ends[receivers[flows]])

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
        return legs, pd.DataFrame({"origin": sender, "quantity": carried, "line": lines})


def _lon_lat(points: Points) -> FloatArray:
    return np.column_stack([points.lon, points.lat])

"""The roads that flows travel on, each stretch with the total that it carries."""

import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.threads import on_all_cores
from geonet.roads.engines.dijkstra import carry_back, empty_tree, grow
from geonet.roads.engines.weights import UNREACHED
from geonet.roads.measuring import Measurer


def flow_lines(
    measurer: Measurer, origin: IntArray, destination: IntArray, quantity: FloatArray
) -> pd.DataFrame:
    """`origin, quantity, line` for the flows between the measurer's points, by position.

    Flows that no road carries, and the legs to and from the roads, are straight lines.
    """
    start, end, router = measurer.origins, measurer.destinations, measurer.roads.router
    first = np.column_stack([start.lon[origin], start.lat[origin]])
    last = np.column_stack([end.lon[destination], end.lat[destination]])
    parts: dict[int, pd.DataFrame] = {}
    if router is not None:
        leaving, arriving = measurer.snaps
        is_routed = (
            np.maximum(leaving.km[origin], arriving.km[destination]) <= measurer.roads.max_snap_km
        )
        (graph, arcs), network = router.forward, router.network
        sources, targets = (
            router.seeds(leaving, leaving=True),
            router.seeds(arriving, leaving=False),
        )
        senders, tails = np.unique(origin[is_routed]), network.tail[arcs]

        def trace(numbers: range) -> None:
            tree = empty_tree(graph, sources)
            for sender in senders[numbers].tolist():
                reached = grow(graph, sources, sender, tree)
                flows = np.flatnonzero((origin == sender) & is_routed)
                weight = tree.label[targets.node] + targets.weight
                seed = np.lexsort((weight, arriving.point))[targets.first[destination[flows]]]
                flows, seed = flows[weight[seed] < UNREACHED], seed[weight[seed] < UNREACHED]
                first[flows] = np.column_stack(network.end_of(arriving.arc[seed], head=False)[::-1])
                load = np.bincount(targets.node[seed], quantity[flows], network.nodes).astype(float)
                carry_back(tree, reached, tails, load)
                used = np.flatnonzero(load > 0)
                roots, used = used[tree.via[used] < 0], used[tree.via[used] >= 0]
                own = np.arange(sources.first[sender], sources.first[sender + 1])
                own = own[np.isin(sources.node[own], roots)]
                lat, lon = network.end_of(leaving.arc[own], head=True)
                stubs = [
                    shapely.LineString([(start.lon[sender], start.lat[sender]), point])
                    for point in zip(lon, lat, strict=True)
                ]
                lines = network.lines(network.link[arcs[tree.via[used]]]) if len(used) else []
                carried = np.append(load[used], load[sources.node[own]])
                parts[sender] = pd.DataFrame(
                    {"origin": sender, "quantity": carried, "line": [*lines, *stubs]}
                )

        on_all_cores(trace, len(senders))
    straight = shapely.linestrings(np.stack([first, last], axis=1))
    legs = pd.DataFrame({"origin": origin, "quantity": quantity, "line": straight})
    return pd.concat([legs, *(parts[sender] for sender in sorted(parts))], ignore_index=True)

"""The shipped highways and railways, as road networks and as an OSMnx graph."""

from typing import Any

import numpy as np

from geonet.reference import networks
from geonet.roads.network import RoadNetwork
from geonet.study.settings.roads import RoadSettings


def shipped_network(shipped: networks.ShippedNetwork, kph: float) -> RoadNetwork:
    """Every link two-way, at one speed."""
    ends = np.column_stack([shipped.tail, shipped.head]).astype(np.int64)
    length_m = np.tile(shipped.length_km * shipped.length_factor * 1000, 2)
    return RoadNetwork(
        lat=shipped.lat[ends.ravel()],
        lon=shipped.lon[ends.ravel()],
        first_point=np.arange(len(ends) + 1) * 2,
        tail=ends.T.ravel(),
        head=ends.T[::-1].ravel(),
        link=np.tile(np.arange(len(ends)), 2),
        is_reversed=np.repeat([False, True], len(ends)),
        length_m=length_m,
        time_s=length_m / kph * 3.6,
    )


def highway_graph() -> Any:
    """North America's main roads as an OSMnx graph, with a truck's `travel_time`.

    © OpenStreetMap contributors (ODbL). Lengths are calibrated to driven distances.
    """
    import networkx as nx

    shipped = networks.highways()
    network = shipped_network(shipped, RoadSettings().highway_speed_kph)
    graph = nx.MultiDiGraph(crs="EPSG:4326", attribution=shipped.attribution)
    points = zip(shipped.lon.tolist(), shipped.lat.tolist(), strict=True)
    graph.add_nodes_from((node, {"x": x, "y": y}) for node, (x, y) in enumerate(points))
    columns = (network.tail, network.head, network.link, network.length_m, network.time_s)
    graph.add_edges_from(
        (tail, head, {"osmid": link, "length": length, "travel_time": time})
        for tail, head, link, length, time in zip(*(c.tolist() for c in columns), strict=True)
    )
    return graph

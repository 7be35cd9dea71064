"""A large matrix on a user's NetworkX graph, beside NetworkX's own search.

    python -m benchmarks.roads_graph

geonet's time covers converting the graph, preparing it with an empty cache, and snapping.
NetworkX is scaled up from a few origins. Imports and compiling are not timed.
"""

import logging
import os
import tempfile
import time

import networkx as nx
import numpy as np

import geonet
from geonet.core.progress import log
from geonet.reference.counties import counties

_SAMPLED_ORIGINS = 8
_AIM = 300


def main() -> None:
    log.setLevel(logging.ERROR)
    graph, places = geonet.highway_graph(), counties().query("lower48")[["fips", "lat", "lon"]]
    with tempfile.TemporaryDirectory() as cache:
        os.environ["GEONET_CACHE"] = cache
        geonet.distance_matrix(places[:600], roads="rail")
        started = time.perf_counter()
        geonet.distance_matrix(places, roads=graph)
        own_s = time.perf_counter() - started
    inside = [node for node, country in graph.nodes(data="country") if country == "US"]
    started = time.perf_counter()
    for node in np.random.default_rng(0).choice(inside, _SAMPLED_ORIGINS).tolist():
        nx.single_source_dijkstra_path_length(graph, node, weight="travel_time")
    peer_s = (time.perf_counter() - started) / _SAMPLED_ORIGINS * len(places)
    print(f"{len(places):,} x {len(places):,} counties on {len(graph):,} nodes")
    print(f"geonet {own_s:.2f} s, NetworkX {peer_s:,.0f} s: {peer_s / own_s:,.0f} (aim {_AIM})")


if __name__ == "__main__":
    main()

"""One peer's time for a distance matrix, in a process of its own.

    python benchmarks/roads_peers.py PEER JOB.npz ORIGINS

It imports nothing of geonet's, so that it runs in any environment that has the peer. The job has
arcs (`tail`, `head`, `metres`), the matrix's `nodes`, and perhaps each node's `lat` and `lon`.
"""

import json
import sys
import time
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np

Job = Mapping[str, Any]
Rows = Callable[[list[int]], Any]  # metres from these nodes to each of the job's


def _networkx(job: Job, nx: Any) -> Rows:
    graph, targets = nx.DiGraph(), job["nodes"].tolist()
    arcs = (job[name].tolist() for name in ("tail", "head", "metres"))
    graph.add_weighted_edges_from(zip(*arcs, strict=True))

    def rows(origins: list[int]) -> Any:
        searches = (nx.single_source_dijkstra_path_length(graph, node) for node in origins)
        return [[found[node] for node in targets] for found in searches]

    return rows


def _scipy(job: Job, sparse: Any) -> Rows:
    graph = sparse.csr_array((job["metres"], (job["tail"], job["head"])))
    return lambda origins: sparse.csgraph.dijkstra(graph, indices=origins)[:, job["nodes"]]


def _routingkit(job: Job, cch: Any) -> Rows:
    tail, head = job["tail"].tolist(), job["head"].tolist()
    order = cch.compute_order_inertial(
        len(job["lat"]), tail, head, job["lat"].tolist(), job["lon"].tolist()
    )
    metric = cch.CCHMetric(
        cch.CCH(order, tail, head, False), np.rint(job["metres"]).astype(int).tolist()
    )
    query = cch.CCHOneToMany(metric, job["nodes"].tolist())
    return lambda origins: [query.distances_from(node) for node in origins]


def _pandana(job: Job, pandana: Any) -> Rows:
    import pandas as pd

    columns = (pd.Series(job[name]) for name in ("lon", "lat", "tail", "head"))
    network = pandana.Network(*columns, pd.DataFrame({"km": job["metres"] / 1000}), twoway=False)

    def rows(origins: list[int]) -> Any:
        pairs = np.repeat(origins, len(job["nodes"])), np.tile(job["nodes"], len(origins))
        return np.reshape(network.shortest_path_lengths(*pairs), (len(origins), -1)) * 1000

    return rows


PEERS: dict[str, tuple[str, Callable[[Job, Any], Rows]]] = {
    "NetworkX": ("networkx", _networkx),
    "SciPy": ("scipy.sparse", _scipy),
    "routingkit-cch": ("routingkit_cch", _routingkit),
    "pandana": ("pandana", _pandana),
}


def main() -> None:
    name, path, count = sys.argv[1:]
    module, prepare = PEERS[name]
    library, job = import_module(module), dict(np.load(path))
    nodes = job["nodes"]
    origins = nodes[np.linspace(0, len(nodes) - 1, int(count)).astype(int)].tolist()
    started = time.perf_counter()
    rows = prepare(job, library)
    prepared = time.perf_counter()
    metres = rows(origins)
    matrix_s = (time.perf_counter() - prepared) * len(nodes) / len(origins)
    result = {"prepare_s": prepared - started, "matrix_s": matrix_s}
    print("\n" + json.dumps({**result, "first_row": np.array(metres[0], dtype=float).tolist()}))


if __name__ == "__main__":
    main()

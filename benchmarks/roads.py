"""geonet's distance matrices beside their Python peers, in one run.

    python -m benchmarks.roads [--peer-python PATH]

PATH is the Python of an environment that has routingkit-cch and pandana. Each peer runs in a
process of its own, from node to node and for distance alone. geonet's county times are those of
`geonet.distance_matrix`, so they also cover checking the places, snapping and travel times.
Imports and compiling are not timed.
"""

import argparse
import json
import logging
import multiprocessing
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

import geonet
from benchmarks import roads_peers
from geonet.core.arrays import IntArray
from geonet.core.progress import log
from geonet.core.sphere import unit_vectors
from geonet.core.threads import core_count
from geonet.reference import candidates, gazetteer, networks
from geonet.reference.counties import counties
from geonet.roads.engines.sweeps import sweep_matrix
from geonet.roads.engines.weights import Seeds
from geonet.roads.network import RoadNetwork
from geonet.roads.router import Router
from geonet.roads.sources.osm_file import read_osm
from geonet.roads.sources.profile import Profile
from geonet.roads.sources.shipped import at_one_speed
from geonet.study.settings.roads import RoadSettings

ROAD_DATA = Path(__file__).parents[2] / "shared" / "data" / "roads"
_SAMPLED_ORIGINS = {"NetworkX": 8, "SciPy": 100, "pandana": 40}
# How many times as fast geonet should be: with preparation, and once prepared.
_AIMS = {"NetworkX": (300, 0), "SciPy": (15, 100), "routingkit-cch": (1, 8), "pandana": (1, 0)}
_REPEATS = 3
_NEW_YORK_POINTS = 1000
_MOST_MEGABYTES = 1000


@dataclass(frozen=True)
class Timing:
    """Seconds for a whole matrix."""

    first_s: float  # with preparation
    prepared_s: float


def _seconds(work: Callable[[], Any]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def _row(*cells: str) -> None:
    print(f"| {' | '.join(cells)} |", flush=True)


def _table(title: str, *headers: str) -> None:
    print(f"\n### {title}\n")
    _row(*headers)
    _row(*["---"] * len(headers))


def _ratio(times: float, aim: float) -> str:
    verdict = f" (aim {aim:g}: {'met' if times >= aim else 'MISSED'})" if aim else ""
    return f"{times:,.1f}{verdict}"


def _between_nodes(router: Router, nodes: IntArray) -> Any:
    """Kilometres on the hierarchy, without snapping."""
    seeds = Seeds(np.arange(len(nodes) + 1), nodes, np.zeros_like(nodes))
    km, hours = np.empty((2, len(nodes), len(nodes)))
    sweep_matrix(router.hierarchy, seeds, seeds, router.scale, km, hours)
    return km


def _compare(
    title: str,
    own: Timing,
    job: dict[str, Any],
    first_row_km: Any,
    pythons: dict[str, str],
    aims: dict[str, tuple[int, int]],
) -> None:
    ratios = ("geonet is faster by, with preparation", "Once prepared")
    _table(title, "Method", "With preparation (s)", "Prepared (s)", *ratios)
    _row("geonet", f"{own.first_s:.2f}", f"{own.prepared_s:.2f}", "", "")
    path = Path(os.environ["GEONET_CACHE"], "job.npz")
    np.savez(path, **job)
    for name, python in pythons.items():
        origins = _SAMPLED_ORIGINS.get(name, len(job["nodes"]))
        command = [python, roads_peers.__file__, name, str(path), str(origins)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
        if run.returncode:
            _row(name, f"not run: {(run.stderr.splitlines() or ['it crashed'])[-1]}", "", "", "")
            continue
        result = json.loads(run.stdout.splitlines()[-1])
        # Peers round each arc to a metre.
        np.testing.assert_allclose(
            result["first_row"], first_row_km * 1000, rtol=1e-3, err_msg=name
        )
        peer = Timing(result["prepare_s"] + result["matrix_s"], result["matrix_s"])
        first_aim, prepared_aim = aims.get(name, (0, 0))
        _row(
            f"{name} (scaled from {origins} origins)" if name in _SAMPLED_ORIGINS else name,
            f"{peer.first_s:,.2f}",
            f"{peer.prepared_s:,.2f}",
            _ratio(peer.first_s / own.first_s, first_aim),
            _ratio(peer.prepared_s / own.prepared_s, prepared_aim),
        )


def _job(network: RoadNetwork, nodes: IntArray) -> dict[str, Any]:
    """Of parallel arcs only the shortest is kept, since SciPy would add them up."""
    arcs = pd.DataFrame({"tail": network.tail, "head": network.head, "metres": network.length_m})
    arcs = arcs.groupby(["tail", "head"], as_index=False).min()
    return {"nodes": nodes, **{name: arcs[name].to_numpy() for name in arcs}}


def _in_new_process(work: Callable[[], Any]) -> Any:
    """With nothing in memory, and an empty cache."""
    with tempfile.TemporaryDirectory() as cache:
        context = multiprocessing.get_context("spawn")
        with ProcessPoolExecutor(1, context, _start, (cache,)) as pool:
            return pool.submit(work).result()


def _start(cache: str) -> None:
    """Use this cache, and load the compiled code by routing on another network."""
    os.environ["GEONET_CACHE"] = cache
    log.setLevel(logging.ERROR)
    places = candidates.populous_counties(600, 0)[["id", "lat", "lon"]]
    geonet.distance_matrix(places, roads="rail")


def _county_timing() -> Timing:
    places = counties().query("lower48")[["fips", "lat", "lon"]]
    first_s, *later = (_seconds(lambda: geonet.distance_matrix(places)) for _ in range(4))
    return Timing(first_s, min(later))


def compare_counties(pythons: dict[str, str]) -> None:
    """All pairs of the lower 48's counties, on the shipped highways."""
    timings = [_in_new_process(_county_timing) for _ in range(_REPEATS)]
    own = Timing(*np.median([(each.first_s, each.prepared_s) for each in timings], axis=0))
    shipped, places = networks.world_highways(("North America",)), counties().query("lower48")
    tree = KDTree(unit_vectors(shipped.lat, shipped.lon))
    nodes = tree.query(unit_vectors(places["lat"], places["lon"]))[1]
    network = at_one_speed(shipped, RoadSettings().highway_speed_kph)
    job = {**_job(network, nodes), "lat": shipped.lat, "lon": shipped.lon}
    first_row = _between_nodes(Router(network, fastest=False), nodes)[0]
    title = f"{len(nodes):,} x {len(nodes):,} counties, on {network.nodes:,} nodes"
    _compare(title, own, job, first_row, pythons, _AIMS)


def compare_new_york(folder: Path) -> None:
    """A dense city graph. It has no coordinates, which routingkit-cch and pandana need."""
    arcs = pd.read_csv(folder / "dimacs_new_york.gr.gz", sep=" ", header=None, skiprows=2)
    tail, head, metres = arcs[1].to_numpy() - 1, arcs[2].to_numpy() - 1, arcs[3].to_numpy() / 10
    network = RoadNetwork(
        lat=np.zeros(2),
        lon=np.zeros(2),
        first_point=np.array([0, 2]),
        tail=tail,
        head=head,
        link=np.zeros_like(tail),
        is_reversed=np.zeros(len(tail), dtype=bool),
        length_m=metres,
        time_s=metres / 10,
    )
    nodes = np.random.default_rng(0).choice(network.nodes, _NEW_YORK_POINTS, replace=False)
    router = Router(network, fastest=False)
    first_s, *later = (_seconds(lambda: _between_nodes(router, nodes)) for _ in range(4))
    title = f"DIMACS New York, {len(nodes):,} x {len(nodes):,} of {network.nodes:,} nodes"
    pythons = dict.fromkeys(("NetworkX", "SciPy"), sys.executable)
    first_row = _between_nodes(router, nodes)[0]
    _compare(title, Timing(first_s, min(later)), _job(network, nodes), first_row, pythons, {})


def compare_loading(folder: Path) -> None:
    """OSMnx reads no PBF and has no road filter, so it is given just the roads, as XML."""
    import osmium
    import osmnx as ox

    profile = Profile(RoadSettings(profile="car"))
    headers = ("geonet, whole PBF (s)", "OSMnx, its roads as XML (s)", "geonet is faster by")
    _table("Loading an extract", "Extract", *headers)
    for name in ("baltimore", "liechtenstein"):
        pbf, xml = folder / f"{name}.osm.pbf", Path(os.environ["GEONET_CACHE"], f"{name}.osm")
        with osmium.BackReferenceWriter(xml, pbf) as writer:
            for way in osmium.FileProcessor(pbf, osmium.osm.WAY):
                if profile.is_road(dict(way.tags)):
                    writer.add(way)
        own = _seconds(partial(read_osm, pbf, profile))
        peer = _seconds(partial(ox.graph_from_xml, xml))
        _row(name, f"{own:.2f}", f"{peer:.2f}", _ratio(peer / own, 0))


def _zip_run() -> tuple[str, float, float]:
    zips = gazetteer.zips().query("quality == 'zip'")[["zip", "lat", "lon"]]
    sites = candidates.populous_counties(400, candidates.COUNTIES_APART_KM)[["id", "lat", "lon"]]
    seconds = _seconds(lambda: geonet.distance_matrix(zips, sites))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / 1e6 * (1 if sys.platform == "darwin" else 1024)
    return f"{len(zips):,} x {len(sites)}", seconds, megabytes


def measure_zips() -> None:
    """The peak is the whole process's, with the matrix held in memory."""
    size, seconds, megabytes = _in_new_process(_zip_run)
    verdict = "met" if megabytes <= _MOST_MEGABYTES else "MISSED"
    _table("All ZIP codes to 400 sites", "Matrix", "With preparation (s)", "Peak memory (MB)")
    _row(size, f"{seconds:.2f}", f"{megabytes:,.0f} (aim {_MOST_MEGABYTES:,}: {verdict})")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--peer-python", default=sys.executable, metavar="PATH")
    parser.add_argument("--data", type=Path, default=ROAD_DATA, help="the folder of road extracts")
    options = parser.parse_args()
    pythons = {
        **dict.fromkeys(("NetworkX", "SciPy"), sys.executable),
        **dict.fromkeys(("routingkit-cch", "pandana"), options.peer_python),
    }
    print(f"Road matrices on {core_count()} cores. County times: the median of {_REPEATS} runs.")
    with tempfile.TemporaryDirectory() as cache:
        _start(cache)
        measure_zips()  # First, because a child process inherits its parent's peak.
        compare_counties(pythons)
        if options.data.is_dir():
            compare_new_york(options.data)
            compare_loading(options.data)
        else:
            print(f"\nNew York and the extracts are left out: {options.data} is not there.")


if __name__ == "__main__":
    main()

"""The service under load, and the time of a what-if on the national study.

    python -m benchmarks.service [--clients 20] [--seconds 60]

It starts `geonet serve` on loopback with an empty data folder. Half the clients submit solves and
wait for them; the others ask for OSRM tables between US counties. The clients share the machine
with the service. It exits with 1 if a run is lost or a request fails.
"""

import argparse
import contextlib
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from geonet.core.threads import core_count
from geonet.reference.counties import counties
from geonet.study.starter.folder import write_starter

WHAT_IFS: dict[str, dict[str, Any]] = {
    "force a site closed": {"overrides": {"rules.closed": ["06037"]}},
    "add a candidate": {"candidates": [{"id": "new", "lat": 39.7, "lon": -105.0}]},
    "change the site count": {"overrides": {"rules.site_count": 8}},
    "set a carbon price": {"overrides": {"emissions.price_per_tonne": 200}},
}
WHAT_IF_AIM_SECONDS = 1.0
PATIENCE_SECONDS = 600
TABLE_SIDE = 25


@contextlib.contextmanager
def serving(folder: Path) -> Iterator[str]:
    """The address of a new service."""
    command = [sys.executable, "-m", "geonet", "-q", "serve", "--port", "0", "--data-dir"]
    environment = os.environ | {"GEONET_TOKEN": ""}
    with subprocess.Popen([*command, folder], stdout=subprocess.PIPE, env=environment) as server:
        assert server.stdout is not None
        try:
            yield server.stdout.readline().decode().strip()
        finally:
            server.terminate()


def client_of(url: str) -> httpx.Client:
    """A client with a connection of its own."""
    return httpx.Client(base_url=url, timeout=PATIENCE_SECONDS, trust_env=False)


def submit(client: httpx.Client, study: str, **request: Any) -> str:
    """The new run's id."""
    response = client.post("/v1/runs", json={"kind": "solve", "study": study, **request})
    return str(response.raise_for_status().json()["id"])


def end_of(client: httpx.Client, run: str) -> str:
    """The state in which a run ends, or is stuck."""
    for _ in range(PATIENCE_SECONDS // 60):
        state = client.get(f"/v1/runs/{run}?wait=60").raise_for_status().json()["state"]
        if state not in ("queued", "running"):
            break
    return str(state)


def time_what_ifs(client: httpx.Client) -> None:
    """From the request to having the map's data, as the page does it, without the drawing."""
    study = client.post("/v1/studies/example").json()["id"]
    first = [submit(client, study) for _ in range(2)]  # These wait until the workers are warm.
    for run in first:
        end_of(client, run)
    print(f"What-if on the national study (aim: about {WHAT_IF_AIM_SECONDS:g} s to the map)")
    for label, request in WHAT_IFS.items():
        started = time.perf_counter()
        run = submit(client, study, based_on=first[0], **request)
        while time.perf_counter() - started < PATIENCE_SECONDS:
            found = client.get(f"/v1/runs/{run}").json()
            if found["summary"] or found["error"]:
                break
            time.sleep(0.07)
        client.get(f"/page/views/{run}").raise_for_status()
        mapped = time.perf_counter() - started
        end_of(client, run)
        print(
            f"  {label:<24} map {mapped:5.2f} s, all files {time.perf_counter() - started:5.2f} s"
        )


def ask_tables(url: str, seed: int, seconds: float, side: int) -> list[float]:
    """The latency of each request, made one after another."""
    places = counties().query("lower48")[["lon", "lat"]].to_numpy(float)
    random, latencies = np.random.default_rng(seed), list[float]()
    with client_of(url) as client:
        deadline = time.perf_counter() + seconds
        while not latencies or time.perf_counter() < deadline:
            path = ";".join(f"{lon:.5f},{lat:.5f}" for lon, lat in random.choice(places, side))
            started = time.perf_counter()
            response = client.get(f"/table/v1/driving/{path}?annotations=duration,distance")
            latencies.append(time.perf_counter() - started)
            assert len(response.raise_for_status().json()["distances"]) == side
    return latencies


def submit_solves(url: str, study: str, seed: int, seconds: float) -> list[str]:
    """How each run ended. A run counts as done only if its files hold the plan asked for."""
    ends, deadline = list[str](), time.perf_counter() + seconds
    with client_of(url) as client:
        while time.perf_counter() < deadline:
            count = 3 + (seed + len(ends)) % 4
            run = submit(client, study, overrides={"rules.site_count": count})
            if (end := end_of(client, run)) == "done":
                summary = client.get(f"/v1/runs/{run}/files/summary.json").json()
                end = end if len(summary["open_sites"]) == count else "wrong"
            ends.append(end)
    return ends


def report_tables(label: str, each_client: list[list[float]], seconds: float) -> None:
    """Print the rate and the latency."""
    latencies = 1000 * np.concatenate(each_client)
    median, high, highest = np.percentile(latencies, [50, 95, 99])
    print(
        f"  {label:<32} {len(latencies) / seconds:6.1f} a second; "
        f"median {median:.0f} ms, 95% {high:.0f} ms, 99% {highest:.0f} ms"
    )


def load(url: str, study: str, clients: int, seconds: float) -> Counter[str]:
    """Time tables alone, then beside solves. Gives how the runs ended."""
    ask_tables(url, 0, 0, TABLE_SIDE)  # The first request prepares the roads.
    print("OSRM table on the shipped highways")
    short = seconds / 10
    with ThreadPoolExecutor(clients) as pool:
        for side, count in ((TABLE_SIDE, 1), (100, 1), (TABLE_SIDE, clients)):
            asked = [pool.submit(ask_tables, url, seed, short, side) for seed in range(count)]
            label = f"{side} x {side}, {count} at a time"
            report_tables(label, [each.result() for each in asked], short)
        half = range(clients // 2)
        solves = [pool.submit(submit_solves, url, study, seed, seconds) for seed in half]
        asked = [pool.submit(ask_tables, url, seed, seconds, TABLE_SIDE) for seed in half]
        label = f"{TABLE_SIDE} x {TABLE_SIDE}, {len(half)} beside the solves"
        report_tables(label, [each.result() for each in asked], seconds)
        return Counter(itertools.chain.from_iterable(each.result() for each in solves))


def main() -> None:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--clients", type=int, default=20, choices=range(2, 101), metavar="N")
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    print(f"{core_count()} cores")
    with (
        tempfile.TemporaryDirectory() as scratch,
        serving(Path(scratch, "data")) as url,
        client_of(url) as client,
    ):
        time_what_ifs(client)
        starter = [path for path in write_starter(Path(scratch)) if path.suffix != ".xlsx"]
        files = [("files", (path.name, path.read_bytes())) for path in starter]
        study = client.post("/v1/studies", files=files).raise_for_status().json()["id"]
        ends = load(url, study, options.clients, options.seconds)
    lost = ends.total() - ends["done"]
    print(f"Runs accepted: {ends.total()}; ended as {dict(ends)}; lost: {lost}")
    sys.exit(1 if lost else 0)


if __name__ == "__main__":
    main()

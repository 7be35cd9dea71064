"""The same batch on a real Dask scheduler, with two workers on loopback."""

import socket
import subprocess
import sys

import pytest

from geonet.analysis.solves import solve_each
from tests.small_studies import american

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")


@pytest.fixture
def cluster(tmp_path):
    from distributed import Client

    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    local += ["--dashboard-address", "127.0.0.1:0"]

    def start(*arguments):
        command = [sys.executable, "-m", "dask", *arguments, *local]
        return subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)

    processes = [start("scheduler", "--port", str(port))]
    processes += [start("worker", address, "--no-nanny", "--nthreads", "1") for _ in range(2)]
    try:
        with Client(address, timeout=60, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_results_are_the_same_on_a_cluster_that_loses_a_worker(cluster):
    address, workers = cluster
    base = american()
    studies = {
        number: base.with_overrides({"rules.site_count": number % 7, "scale.demand": 1 + number})
        for number in range(14)
    }

    def outcome(result):
        is_error = isinstance(result, Exception)
        return type(result) if is_error else (result.total_cost, result.open_sites)

    remote = {}
    for name, result in solve_each(studies, address):
        remote[name] = outcome(result)
        workers[0].kill()
    assert workers[0].wait() != 0
    assert remote == {name: outcome(result) for name, result in solve_each(studies)}
    assert sum(isinstance(each, tuple) for each in remote.values()) == 12  # No plan has 0 sites.

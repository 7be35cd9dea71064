"""A real service on a loopback port, and a study small enough to cost by hand."""

import json
import subprocess
import sys
import time

import httpx
import psutil

# Two customers, each beside a site. Opening both costs 2 x 100, and nothing to deliver. One site
# saves 100, and carries 10 units over one degree of the equator.
DEMAND = "id,lat,lon,demand\nAnn,0,30,10\nBob,0,31,10\n"
SITES = "id,lat,lon,fixed_cost\nwest,0,30,100\neast,0,31,100\n"
STUDY = """
name: Two towns
demand: demand.csv
sites: sites.csv
roads: {source: great-circle, detour_factor: 1}
transport: {rate_per_unit_km: 1}
scenarios: {one site: {rules.site_count: 1}}
"""
FILES = {"study.yaml": STUDY, "demand.csv": DEMAND, "sites.csv": SITES}
DEGREE_KM = 111.195
ONE_SITE_COST = 100 + 10 * DEGREE_KM
SAVED_STUDY, SAVED_DONE, SAVED_RUNNING = "a" * 16, "d" * 16, "e" * 16  # ids in store_v1

_LAUNCH = """
import json, pathlib, sys
from geonet.service.server import run_service
from geonet.service.settings import Limits, ServiceSettings
given = json.loads(sys.argv[1])
given |= {"data_dir": pathlib.Path(given["data_dir"]), "limits": Limits(**given.get("limits", {}))}
run_service(ServiceSettings(port=0, workers=1, warms_up=False, **given))
"""


def until(condition, seconds=180):
    """The condition's first true value. The deadline only keeps a failure from hanging."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.02)
    return value


class Service:
    """Its process, and a client for it."""

    def __init__(self, data_dir, command=None, **settings):
        self.data_dir = data_dir
        given = json.dumps({"data_dir": str(data_dir), **settings})
        command = command or [sys.executable, "-c", _LAUNCH, given]
        self.process = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
        with self.process.stdout as output:
            self.url = output.readline().strip()
        assert self.url.startswith("http://127.0.0.1:")
        headers = {"Authorization": f"Bearer {settings['token']}"} if "token" in settings else {}
        self.client = httpx.Client(base_url=self.url, headers=headers, timeout=180, trust_env=False)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        self.process.terminate()
        self.process.wait(60)

    def ask(self, method, path, status=200, **options):
        response = self.client.request(method, path, **options)
        assert response.status_code == status, response.text
        return response.json() if response.content else None

    def upload(self, files, status=201):
        parts = [("files", (name, content)) for name, content in files.items()]
        return self.ask("POST", "/v1/studies", status, files=parts)

    def submit(self, study=None, status=202, **request):
        usual = {} if "kind" in request else {"kind": "solve", "reports": False}
        body = {**usual, **({"study": study["id"]} if study else {}), **request}
        return self.ask("POST", "/v1/runs", status, json=body)

    def state(self, run):
        return self.ask("GET", f"/v1/runs/{run['id']}")["state"]

    def ended(self, run):
        until(lambda: self.state(run) not in ("queued", "running"))
        return self.ask("GET", f"/v1/runs/{run['id']}")

    def done(self, study=None, **request):
        run = self.ended(self.submit(study, **request))
        assert run["state"] == "done", run["error"]
        return run

    def file(self, run, name):
        return self.client.get(f"/v1/runs/{run['id']}/files/{name}").raise_for_status()

    def next_child(self, known):
        """The worker that starts after those `known`. Starting takes it a second or more."""
        return until(lambda: set(psutil.Process(self.process.pid).children()) - known).pop()

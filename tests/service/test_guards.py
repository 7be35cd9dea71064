"""Who may use the service, and what an upload can reach. Every server here is the test's own."""

import json
import socket
import sys

import httpx
import pytest

from geonet.core.errors import InputError
from geonet.service.settings import Limits, ServiceSettings
from geonet.service.workers import JobFailed, Worker
from tests.service.serving import DEMAND, FILES, Service

TOKEN = "a-token-for-this-test"


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "planning.example"])
def test_beyond_loopback_a_token_is_needed(tmp_path, host):
    with pytest.raises(InputError, match="GEONET_TOKEN"):
        ServiceSettings(data_dir=tmp_path, host=host)
    with pytest.raises(InputError, match="16 ASCII characters"):
        ServiceSettings(data_dir=tmp_path, host=host, token="short")
    assert TOKEN not in repr(ServiceSettings(data_dir=tmp_path, host=host, token=TOKEN))


@pytest.mark.slow
def test_the_command_serves_the_highways_to_holders_of_its_token(tmp_path, monkeypatch):
    monkeypatch.setenv("GEONET_TOKEN", TOKEN)
    options = ["--port", "0", "--data-dir", str(tmp_path), "--workers", "1"]
    command = [sys.executable, "-m", "geonet", "serve", *options, "--limit", "matrix_cells=4"]
    chicago_dallas = "/table/v1/driving/-87.63,41.88;-96.80,32.78"

    with Service(tmp_path, command, token=TOKEN) as service:
        with httpx.Client(base_url=service.url, trust_env=False) as stranger:
            assert stranger.get("/health").json()["status"] == "ok"
            for path in ("/", "/v1/studies", "/v1/openapi.json", chicago_dallas):
                assert stranger.get(path).status_code == 401
            for offered in ("Bearer wrong", "Basic !", f"Basic {TOKEN}", TOKEN):
                assert stranger.get("/", headers={"Authorization": offered}).status_code == 401
            named = {"Host": "planning.example"}
            assert stranger.get("/", auth=("anyone", TOKEN), headers=named).status_code == 200
        table = service.ask("GET", f"{chicago_dallas}?annotations=distance")
        assert service.ask("GET", f"{chicago_dallas};-90,35", 400)["code"] == "TooBig"

    # Road atlases give 925 to 970 miles, by the route.
    assert 900 < table["distances"][0][1] / 1609.344 < 1000


def test_the_command_names_a_bad_limit(geonet_command):
    result = geonet_command("serve", "--limit", "queu=3")

    assert result.returncode == 2
    assert "Did you mean 'queue'?" in result.stderr


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "other.example"},
        {"Host": "127.0.0.1.other.example"},
        {"Host": "[bad"},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "image"},
        {"Sec-Fetch-Site": "same-site", "Sec-Fetch-Dest": "iframe"},
    ],
)
def test_other_sites_can_neither_read_nor_write(service, headers):
    service.ask("GET", "/v1/studies", 403, headers=headers)
    service.ask("POST", "/v1/studies/example", 403, headers=headers)


def test_the_page_itself_and_links_to_it_are_let_in(service):
    link = {"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"}

    for headers in ({"Origin": service.url}, {"Host": "localhost:80"}, {"Host": "[::1]"}, link):
        service.ask("GET", "/v1/studies", headers=headers)
    service.ask("POST", "/v1/studies/example", 403, headers=link)


def test_large_requests_are_refused_with_or_without_a_stated_length(service):
    assert "limit of 1 MB" in service.upload({"a.csv": "x" * 1_000_001}, 413)["message"]

    chunks = iter([b" " * 100_000] * 11)
    headers = {"Content-Type": "application/json"}
    service.ask("POST", "/v1/runs", 413, content=chunks, headers=headers)


@pytest.mark.parametrize(
    ("limits", "code"),
    [({"run_seconds": 0.01}, "time_limit"), ({"run_memory_mb": 1}, "memory_limit")],
)
def test_a_job_over_its_limit_is_stopped(limits, code):
    worker = Worker(Limits(**limits))

    with pytest.raises(JobFailed, match=f"--limit {next(iter(limits))}") as caught:
        worker.perform({"task": "rehearse", "solves": True}, is_wanted=lambda: True)

    assert caught.value.problem.code == code
    assert not worker.is_alive


@pytest.mark.slow
def test_a_study_cannot_read_the_servers_files(service, study, tmp_path):
    private = tmp_path / "private.csv"
    private.write_text(DEMAND.replace("Ann", "secret"))
    layer = f"<OGRVRTDataSource><OGRVRTLayer name='private'><SrcDataSource>{private}"
    layer += "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"

    for name in (str(private), f"../{service.upload(FILES)['id']}/demand.csv"):
        uploaded = service.upload({"study.yaml": json.dumps({"demand": name})})
        changed = service.ask(
            "PATCH", f"/v1/studies/{uploaded['id']}", json={"overrides": {"demand": name}}
        )
        run = service.ended(service.submit(study, overrides={"demand": name}))
        for each in (uploaded, changed):
            assert "not one of the study's own files" in each["reading"]["faults"][0]
        assert "not one of the study's own files" in run["error"]["message"]
    disguised = service.upload({"demand.geojson": layer})
    assert disguised["reading"]["faults"]
    assert "secret" not in json.dumps(disguised)


def test_a_study_cannot_make_the_server_contact_an_address(service, study):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}"

        uploaded = service.upload(
            FILES | {"study.yaml": f"{{demand: demand.csv, sites: sites.csv, roads: '{address}'}}"}
        )
        run = service.ended(service.submit(study, overrides={"roads": address}))

        assert "cannot download roads or use a road server" in uploaded["reading"]["faults"][0]
        assert "cannot download roads or use a road server" in run["error"]["message"]
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_only_a_runs_results_can_be_fetched_and_its_pages_are_sandboxed(service, study):
    run = service.done(study, reports=True)

    for name in ("..%2Fview.json", "..%2F..%2F..%2Fgeonet.sqlite", ".geonet-files.json", "%00"):
        service.ask("GET", f"/v1/runs/{run['id']}/files/{name}", 404)
    policy = service.file(run, "report.html").headers["content-security-policy"]
    assert policy.startswith("sandbox") and "allow-same-origin" not in policy

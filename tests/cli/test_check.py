import pandas as pd
import pytest

from geonet.analysis.checkup import check_study
from geonet.reports.check import check_text, save_checkup

HOSTILE = "</script><img src=x onerror=alert(1)>"
DEMAND = "Customer ID,Latitude,lng,Pallets\na,39.1,-94.6,60\nb,41.9,-87.6,40\n"
SITES = "id,lat,lon,capacity,fixed_cost\nwest,39.1,-94.6,70,5\neast,41.9,-87.6,70,5\n"


@pytest.fixture
def study(tmp_path):
    def write(settings="", demand=DEMAND, sites=SITES):
        (tmp_path / "demand.csv").write_text(demand)
        (tmp_path / "sites.csv").write_text(sites)
        path = tmp_path / "study.yaml"
        path.write_text(f"demand: demand.csv\nsites: sites.csv\nroads: great-circle\n{settings}")
        return path

    return write


@pytest.mark.slow
def test_a_sound_study_passes_and_says_how_it_was_read(study, geonet_command, tmp_path):
    result = geonet_command("check", study())

    assert result.returncode == 0, result.stderr
    assert "'Latitude' as lat" in result.stdout
    assert "inbound freight is not counted" in result.stdout
    assert "Read 2 customers, 2 sites. Ready to solve" in result.stdout
    assert (tmp_path / "maps/check.html").exists()


def test_faults_in_every_sheet_are_listed_beside_a_map(geonet_command, tmp_path, page):
    demand = {"id": list("abcd"), "lat": [39.1, 41.9, 38.6, 95], "lon": [-94.6, -87.6, -90.2, -200]}
    sites = {"id": [HOSTILE, "east"], "lat": [39.1, 41.9], "lon": [-94.6, -87.6]}
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        table = pd.DataFrame(demand).assign(Volume=[5, HOSTILE + "\x1b[2J", -1, 2])
        table.to_excel(book, sheet_name="customers", index=False)
        table = pd.DataFrame(sites).assign(status=["open", "maybe"])
        table.to_excel(book, sheet_name="sites", index=False)

    result = geonet_command("check", "book.xlsx", "--out", "checked")

    assert result.returncode == 2, result.stderr
    assert "\x1b" not in result.stdout
    page.goto((tmp_path / "checked/check.html").as_uri())
    for text in (result.stdout, page.locator(".notes.fault").inner_text()):
        assert f"sheet 'customers', row 3, column 'Volume': got '{HOSTILE}" in text
        assert "sheet 'customers', row 4, column 'Volume': got '-1'. Enter a number of 0" in text
        assert "sheet 'customers', row 5, column 'lat': got '95'" in text
        assert "sheet 'sites', row 3, column 'status': got 'maybe'" in text
    assert page.locator(".leaflet-marker-icon").count() == 2
    page.locator(".leaflet-marker-icon").first.click()
    assert HOSTILE in page.locator(".leaflet-popup").inner_text()
    assert "usable location: 1 customer." in page.locator("main").inner_text()


def test_plain_conflicts_are_all_named_without_solving(study, geonet_command, tmp_path):
    path = study("scenarios: {one: {rules.site_count: 1}}")

    result = geonet_command("check", path, "--scenario", "one", "--set", "rules.open=[west, east]")

    assert result.returncode == 3, result.stderr
    assert "it has 2 conflicts" in result.stdout
    assert "smallest change" not in result.stderr
    assert "but 2 must be open: 'east' and 'west'" in result.stdout
    assert "Demand is 100 pallets" in (tmp_path / "maps/check.html").read_text("utf-8")


def test_a_fault_found_only_in_pricing_is_bad_input(study):
    path = study(demand="lat,lon,kg\n48.86,2.35,5\n", sites="id,lat,lon\nlyon,45.76,4.84\n")

    checkup = check_study(path, None, {"estimate_abroad": False})

    assert checkup.exit_status == 2
    assert "'lyon' have no costs" in check_text(checkup)


def test_a_broken_scenario_is_a_warning(study):
    checkup = check_study(study("scenarios: {few: {rules.site_cuont: 1}}"), None, {})

    assert checkup.exit_status == 0
    assert "scenario 'few' cannot run" in checkup.findings.warnings[-1]
    assert "Did you mean 'rules.site_count'" in checkup.findings.warnings[-1]


@pytest.mark.parametrize(
    ("files", "message", "markers"),
    [
        ({"settings": "rulez: {}"}, "Did you mean 'rules'", 2),
        ({"settings": "rules: ["}, "study.yaml", None),
        ({"demand": ""}, "demand.csv is empty", 2),
        ({"sites": "id,lat,lon\n"}, "sites.csv has a header but no rows", 0),
        ({"demand": "city,demand\nNowhere,1\n", "sites": ""}, "row 2, column 'city'", None),
    ],
)
def test_the_page_shows_whatever_could_be_read(study, tmp_path, page, files, message, markers):
    checkup = check_study(study(**files), None, {})
    save_checkup(checkup, tmp_path)

    page.goto((tmp_path / "check.html").as_uri())

    assert checkup.exit_status == 2
    assert message in page.locator("main").inner_text()
    assert page.locator(".leaflet-container").count() == (markers is not None)
    assert page.locator(".leaflet-marker-icon").count() == (markers or 0)

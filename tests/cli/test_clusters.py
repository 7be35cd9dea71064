import pandas as pd
import pytest

import geonet
from geonet.analysis.candidates.clusters import ClusterSettings, find_clusters
from geonet.core.errors import InputError
from geonet.reference.candidates import logistics_clusters
from geonet.reports.candidates.clusters import save_clusters

MEMPHIS, DESOTO, NASHVILLE, BOSTON, WORCESTER = "47157", "28033", "47037", "25017", "25027"
# Logistics has 1,000 of the 10,000 jobs, and 100 establishments. Moving firms do not count.
COUNTIES = f"""\
fips,naics,emp,est
{MEMPHIS},00,1000,500
{MEMPHIS},4931,200,15
{MEMPHIS},493110,200,15
{MEMPHIS},484121,50,5
{DESOTO},00,1000,500
{DESOTO},493110,150,10
{NASHVILLE},00,2000,500
{NASHVILLE},493110,280,30
{NASHVILLE},484210,900,90
{BOSTON},00,6000,500
{BOSTON},492110,320,40
"""


@pytest.fixture
def census_file(tmp_path):
    (tmp_path / "cbp.csv").write_text(COUNTIES)
    return tmp_path / "cbp.csv"


def test_neighbours_join_and_the_largest_are_ranked_at_the_papers_costs(census_file):
    """Memphis is the smallest centre, and makes the top two only with DeSoto County."""
    found = find_clusters([census_file], 2, ClusterSettings(local_prices="2017"))

    table = found.table
    assert list(table["id"]) == [MEMPHIS, BOSTON]
    assert table["name"][0] == "Memphis, TN"
    assert list(table["jobs"]) == [400, 320]
    assert list(table["excess_jobs"]) == pytest.approx([400 - 200, 320 - 600])
    assert list(table["establishment_share"]) == pytest.approx([0.3, 0.4])
    # The paper's Table 5, to the dollar.
    assert list(table["operating_cost"]) == pytest.approx([2_130_497, 4_527_265], abs=1)
    assert found.job_share == pytest.approx(0.72)
    assert "no rows for 'AK'" in found.findings.warnings[0]


def test_a_smaller_radius_parts_the_neighbours(census_file):
    found = find_clusters([census_file], 9, ClusterSettings(radius_mi=5))

    assert list(found.table.sort_values("size_rank")["id"]) == [BOSTON, NASHVILLE, MEMPHIS, DESOTO]
    assert found.table["operating_cost"].is_monotonic_increasing
    assert "only 4 of 9 clusters" in found.findings.warnings[-1]


def test_a_cluster_does_not_grow_through_its_members(census_file):
    """Worcester is near Middlesex, but not near Essex, which has taken Middlesex."""
    rows = [("25009", 900), (BOSTON, 800), (WORCESTER, 700)]
    census_file.write_text("fips,naics,emp,est\n" + "".join(f"{f},493110,{n},1\n" for f, n in rows))

    found = find_clusters([census_file], 2, ClusterSettings())

    clusters = found.members.set_index("fips")["cluster"].to_dict()
    assert clusters == {"25009": "25009", BOSTON: "25009", WORCESTER: WORCESTER}
    assert found.table["excess_jobs"].isna().all()


def test_totals_alone_are_refused(census_file):
    census_file.write_text(f"fips,naics,emp,est\n{MEMPHIS},00,9,1\n{MEMPHIS},48-49,5,1\n")

    with pytest.raises(InputError, match="six-digit"):
        find_clusters([census_file], 25, ClusterSettings())


def test_the_2017_census_has_most_of_the_papers_clusters(shared_data):
    """The paper used 2013. A cluster that holds two of its counties counts once."""
    found = find_clusters([shared_data / "census/cbp_2017_logistics.csv"], 25, ClusterSettings())

    matched = found.members[found.members["fips"].isin(logistics_clusters()["fips"])]
    assert len(found.table) == 25
    assert matched["cluster"].nunique() >= 22


def test_the_apis_layout_gives_the_same_jobs(shared_data):
    names = ("cbp_2017_logistics.csv", "cbp_2017_api_rows_partial_states.csv")
    whole, part = (
        find_clusters([shared_data / "census" / name], 25, ClusterSettings()).members
        for name in names
    )

    both = whole.merge(part, on="fips")
    assert len(both) > 50
    assert list(both["jobs_x"]) == list(both["jobs_y"])


def test_the_command_writes_sites_that_solve_takes(geonet_command, census_file, tmp_path):
    result = geonet_command("clusters", census_file, "--count", 2, "--set", "local_prices=2017")

    assert result.returncode == 0, result.stderr
    assert "Memphis, TN: $2,130,497" in result.stdout
    assert list(pd.read_csv(tmp_path / "maps/clusters.csv")["rank"]) == [1, 2]
    demand = pd.DataFrame({"city": ["Jackson, MS"], "pallets": [9000]})
    study = geonet.Study(demand, tmp_path / "maps/clusters_sites.csv", roads="great-circle")
    assert study.warnings == ()
    assert geonet.solve(study).open_sites == [MEMPHIS]


def test_a_misspelt_setting_stops_the_command(geonet_command, census_file, tmp_path):
    result = geonet_command("clusters", census_file, "--set", "radius_mil=20")

    assert result.returncode == 2
    assert "Did you mean 'radius_mi'" in result.stderr
    assert not (tmp_path / "maps").exists()


def test_the_page_maps_and_ranks_the_clusters(census_file, tmp_path, page):
    save_clusters(find_clusters([census_file], 3, ClusterSettings(local_prices="2017")), tmp_path)

    page.goto((tmp_path / "clusters.html").as_uri())

    assert page.locator(".leaflet-marker-icon").count() == 3
    assert "1. Memphis, TN" in page.locator("tbody tr").first.inner_text()
    page.get_by_title("Memphis, TN").click()
    assert "$2,130,497" in page.locator(".leaflet-popup").inner_text()
    assert "Cost to serve" not in page.locator(".panel").text_content()

import numpy as np
import pandas as pd
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from data.builders.addresses import counts_behind
from data.builders.networks import main_component, parse_graph
from geonet.core.errors import GeonetError
from geonet.core.sphere import great_circle_km
from geonet.reference import candidates, counties, gazetteer, networks, outlines, prices, store


def test_the_tables_take_under_25_megabytes():
    assert sum(path.stat().st_size for path in store.FOLDER.iterdir()) < 25_000_000


def test_counties_hold_the_2019_population():
    table = counties.counties()

    assert (len(table), table["lower48"].sum(), table["state"].nunique()) == (3144, 3109, 51)
    # The Census Bureau's national estimate; redrawn counties are rounded one by one.
    assert table["population"].sum() == pytest.approx(328_239_523, abs=10)


def test_every_county_has_a_valid_outline_that_holds_its_point():
    table, shapes = counties.counties(), counties.county_shapes()

    assert list(shapes["fips"]) == list(table["fips"])
    assert (shapes.is_valid & ~shapes.is_empty).all()
    assert list(counties.county_at(table["lat"], table["lon"])) == list(table["fips"])


def test_county_points_are_near_the_census_centres_of_population(shared_data):
    census = pd.read_csv(shared_data / "census/CenPop2010_Mean_CO.csv", encoding="latin-1")
    census["fips"] = (census["STATEFP"] * 1000 + census["COUNTYFP"]).map("{:05}".format)
    both = counties.counties().query("lower48").merge(census, on="fips")

    km = great_circle_km(*both[["lat", "lon", "LATITUDE", "LONGITUDE"]].to_numpy().T)

    assert len(both) > 3090
    assert np.median(km) < 2
    assert np.percentile(km, 95) < 7
    assert km[(both["fips"] == "06071").argmax()] < 10  # San Bernardino, whose middle is desert


def test_points_offshore_and_abroad():
    lat, lon = [40.689, 42.30, 30.0, np.nan], [-74.0445, -82.95, -40.0, np.nan]

    assert [code[:2] in ("34", "36") for code in counties.county_at(lat, lon)] == [1, 0, 0, 0]
    assert list(outlines.country_at(lat, lon)) == ["US", "CA", "", ""]


def test_outlines_are_valid_and_cut_at_the_antimeridian():
    parts = outlines.countries().explode()

    assert len(outlines.states()) == 51
    assert parts.is_valid.all()
    assert (parts.bounds["maxx"] - parts.bounds["minx"]).max() < 180


def test_the_gazetteer_covers_zip_codes_and_towns():
    zips = gazetteer.zips()

    assert len(zips) > 39_000
    assert zips["zip"].is_unique
    assert set(zips["fips"]) - {""} <= set(counties.counties()["fips"])
    assert len(gazetteer.us_places()) > 30_000
    assert len(gazetteer.world_cities()) > 140_000


def test_the_candidates():
    large = candidates.populous_counties(400, 56.32704)
    lat, lon = large["lat"].to_numpy(), large["lon"].to_numpy()

    apart = great_circle_km(lat[:, None], lon[:, None], lat, lon)

    assert (len(large), large["id"][0]) == (400, "06037")
    assert apart[~np.eye(400, dtype=bool)].min() >= 56.32704
    assert candidates.logistics_clusters()["id"].nunique() == 25
    assert (counties.county_at(candidates.ports()["lat"], candidates.ports()["lon"]) != "").all()


def test_every_county_old_or_new_has_sane_prices():
    codes = [*counties.counties()["fips"], *counties.former_counties()["fips"]]

    table = prices.local_prices(codes)

    assert table["rent"].between(2, 30).all()
    assert table["wage"].between(25_000, 90_000).all()
    assert table["grid_co2"].between(0.01, 1).all()
    assert prices.local_prices(["99999"])["rent"].isna().all()


def test_surveyed_markets_keep_their_2017_prices_and_average_todays_national_rent():
    clusters = candidates.logistics_clusters()

    then, now = (prices.local_prices(clusters["fips"], vintage) for vintage in ("2017", "current"))

    assert list(then["rent"]) == list(clusters["rent_2017"])
    assert list(then["wage"]) == list(clusters["wage_2017"])
    assert now["rent"].mean() == pytest.approx(prices.NATIONAL_RENT, abs=0.01)
    assert set(now["rent_basis"]) == {"surveyed"}


@pytest.mark.parametrize(("load", "nodes"), [(networks.highways, 92_000), (networks.rail, 9000)])
def test_each_network_is_one_piece(load, nodes):
    network = load()
    links = coo_array(
        (np.ones(len(network.tail)), (network.tail, network.head)), (len(network.lat),) * 2
    )

    assert len(network.lat) > nodes
    assert connected_components(links, directed=False)[0] == 1
    assert (network.length_km >= 0).all()


def test_a_table_survives_storage_and_damage_is_explained(tmp_path):
    table = pd.DataFrame({"name": ["a"], "lat": [40.1234]})
    store.write_table(table, "places", tmp_path)

    pd.testing.assert_frame_equal(store.read_table("places", tmp_path), table)
    (tmp_path / "places.parquet").write_bytes(b"PAR1")
    with pytest.raises(GeonetError, match="Reinstall"):
        store.read_table("places", tmp_path)


def test_the_builder_recovers_counts_from_exact_shares():
    assert list(counts_behind(pd.Series([3, 1000, 45_674]) / 46_677)) == [3, 1000, 45_674]


def test_the_builder_keeps_the_largest_part_of_a_graph():
    source = "graph=[{}, {2: 5.0}, {1: 4.0}]\nnodes=[[1.0, 1.0], [2.0, -2.0], [3.0, 3.0]]"

    nodes, links = main_component(*parse_graph(source))

    assert list(nodes["lon"]) == [-2, 3]
    assert links.to_numpy().tolist() == [[0, 1, 4]]

"""Geocoding, and coordinates that are not what they seem."""

import pytest

from geonet.core.sphere import great_circle_km
from geonet.reference.candidates import logistics_clusters
from geonet.study.places.degrees import decimal_degrees

BOSTON, CHICAGO, ST_LOUIS = (42.35, -71.1), (41.88, -87.63), (38.63, -90.2)
CITIES = [(40.71, -74.01), (34.05, -118.24), CHICAGO, (32.78, -96.8), (33.75, -84.39), ST_LOUIS]


def table(points):
    rows = (f"C{at},{lat},{lon},1\n" for at, (lat, lon) in enumerate(points))
    return "id,lat,lon,demand\n" + "".join(rows)


@pytest.mark.parametrize(
    ("header", "cells", "point", "quality"),
    [
        ("zip", "2134", BOSTON, "ZIP code"),
        ("zip", "02134-1234", BOSTON, "ZIP code"),
        ("zip", "2134.0", BOSTON, "ZIP code"),
        ("zip", "60690", CHICAGO, "ZIP code's town"),
        ("zip3", "21", BOSTON, "ZIP3 area"),
        ("zip", "606", CHICAGO, "ZIP3 area"),
        ("fips", "6075", (37.76, -122.44), "county"),
        ("fips", "9003", (41.75, -72.72), "county"),
        ("county,state", "Cook County,Illinois", CHICAGO, "county"),
        ("county,state", "St. Louis city,MO", ST_LOUIS, "county"),
        ("city,state", "SAINT LOUIS,mo", ST_LOUIS, "town"),
        ("city", '"Chicago, IL 60601"', CHICAGO, "town"),
        ("Location", '"Chicago, IL"', CHICAGO, "town"),
        ("city", "Chicago IL", CHICAGO, "town"),
        ("city,country", '"Chicago, IL",USA', CHICAGO, "town"),
        ("zip,city,state", "00000,Chicago,IL", CHICAGO, "town"),
        ("lat,lon,zip", ",,60601", CHICAGO, "ZIP code"),
        ("state", "Rhode Island", (41.75, -71.45), "state"),
        ("city,state", "Toronto,ON", (43.7, -79.4), "town"),
        ("city", '"Lyon, France"', (45.75, 4.85), "town"),
        ("city,country", "München,DE", (48.14, 11.58), "town"),
        ("postcode,city,country", "10115,Berlin,Germany", (52.52, 13.41), "postal code"),
        ("lat,lon", "41°52'48\"N,87°37'48\"W", CHICAGO, "coordinates"),
        ("lat,lon", "41.88 n,87.63 w", CHICAGO, "coordinates"),
        ("wkt", "POINT (-87.63 41.88)", CHICAGO, "coordinates"),
    ],
)
@pytest.mark.slow
def test_places_are_found_and_their_quality_stated(load, header, cells, point, quality):
    found = load(f"{header},demand\n{cells},1\n").demand.iloc[0]

    assert great_circle_km(found["lat"], found["lon"], *point) < 20
    assert found["located_by"] == quality


@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("zip", "00000", "No such ZIP code"),
        ("fips", "17000", "No county"),
        ("city,state", "Chicgo,IL", "Did you mean 'Chicago'"),
        ("city", "Springfield", "The US has several such towns"),
        ("city", "Nowhereville", "Add its US state or country"),
        ("lat,lon", "47°13'N,1°33'O", "or a longitude such as"),
        ("lat,lon", "2°21'E,48°51'N", "or a latitude such as"),
        ("lat,lon", "41°75'N,87°37'W", "or a latitude such as"),
        ("x,y", "583960,4507523", "Projected points need a geo file"),
    ],
)
def test_places_that_cannot_be_found_are_faults(refusal, header, cells, message):
    assert message in refusal(f"{header},demand\n{cells},1\n")


def test_a_zip_code_outside_its_rows_state_is_warned_of(load):
    study = load("zip,state,demand\n60601,IL,1\n6060,IL,1\n")

    assert "row 3: the ZIP code is not in the row's state" in study.warnings[0]


@pytest.mark.parametrize(
    ("points", "message"),
    [
        (
            [(lon, lat) for lat, lon in CITIES],
            "all rows from 2: Latitude and longitude look swapped",
        ),
        ([(lat, -lon) for lat, lon in CITIES], "all rows from 2: The longitude seems to lack"),
        ([(lat, -lon) for lat, lon in CITIES[:2]], "all rows from 2: The longitude seems to lack"),
        ([*CITIES, (-71.1, 42.35)], "row 8, column 'lat': got '-71.1'. Latitude and longitude"),
        ([*CITIES, (-122.3, 47.6)], "row 8, column 'lat': got '-122.3'. Latitude and longitude"),
        ([*CITIES, (34.05, 118.24)], "row 8, column 'lon': got '118.24'. The longitude seems"),
        ([*CITIES, (0, 0)], "row 8, column 'lat': got '0'. 0, 0 is in the ocean"),
        ([(13.4, 52.52), (11.58, 48.14), (9.99, 53.55)], "look swapped"),
    ],
)
def test_swapped_unsigned_and_zero_points(refusal, points, message):
    assert message in refusal(table(points))


def test_one_unsigned_site_is_caught_by_the_demand_around_it(refusal):
    assert "minus sign" in refusal(table(CITIES), "id,lat,lon\nS,39.96,83.0\n")


@pytest.mark.parametrize(
    "points",
    [
        [*CITIES, (21.31, -157.86), (61.22, -149.9), (51.51, -0.13), (-33.87, 151.21)],
        [(31.23, 121.47), (39.9, 116.4), (30.57, 104.07), (34.75, 113.62)],
        [(30.04, 31.24), (31.2, 29.92), (25.69, 32.64)],
        [*CITIES, (37.45, 116.31)],
    ],
    ids=["worldwide", "China", "Egypt", "one Chinese town"],
)
def test_real_places_abroad_are_accepted(load, points):
    assert list(load(table(points)).demand["lon"]) == [lon for _, lon in points]


def test_a_stated_country_or_trust_lets_a_remote_point_stand(load):
    remote = table([*CITIES, (40.2, 100.3)])
    stated = remote.replace("demand", "demand,country").replace("100.3,1", "100.3,1,China")

    for source in (stated, {"file": remote, "trust_coordinates": True}):
        assert load(source).demand["lon"].iloc[-1] == 100.3


def test_us_demand_gets_the_clusters_as_its_default_sites(load):
    assert list(load(sites=None).sites["id"]) == list(logistics_clusters()["id"])


@pytest.mark.parametrize(
    ("text", "axis", "degrees"),
    [
        ("33°30' South", "lat", -33.5),
        ("S 33º30'", "lat", -33.5),
        ("41d30m36s", "lat", 41.51),
        ("41d30m36S", "lat", -41.51),
        ("41 deg 30' 36.00\" N", "lat", 41.51),
        ("41-30-36N", "lat", 41.51),
        ("46°30' Oeste", "lon", -46.5),
        ("\u22120°30'", "lon", -0.5),
        ("-87,5", "lon", -87.5),
    ],
)
def test_degrees_with_minutes_and_hemispheres(text, axis, degrees):
    assert decimal_degrees(text, axis) == pytest.approx(degrees)

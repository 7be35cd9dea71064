"""Places beside a border, where the outlines alone give the neighbour's prices and duties."""

import pytest

import geonet
from geonet.reference.counties import county_at
from geonet.reference.outlines import country_at
from geonet.reference.states import country_and_state_at, country_of

LAREDO, EL_PASO, POINT_ROBERTS = (27.5134, -99.5021), (31.7594, -106.4801), (48.9847, -123.0595)
KONSTANZ, GOERLITZ, SAULT = (47.6603, 9.1758), (51.1552, 14.9885), (46.5168, -84.3333)
RHINE_BANK = (47.5695, 7.8330)  # German, with no town within 2 km


def demand(header, *rows):
    lines = [f"c{n},{lat},{lon},{rest},1" for n, ((lat, lon), rest) in enumerate(rows)]
    return "\n".join([f"id,lat,lon,{header},demand", *lines])


def test_a_point_in_a_border_town_is_in_that_towns_country():
    lat, lon = zip(LAREDO, EL_PASO, KONSTANZ, GOERLITZ, SAULT, strict=True)

    assert list(country_at(lat, lon)) == ["MX", "MX", "CH", "PL", "US"]
    assert list(country_of(lat, lon)) == ["US", "US", "DE", "DE", "CA"]
    assert list(country_and_state_at(lat, lon)["state"]) == ["TX", "TX", "BW", "SN", "ON"]
    assert list(county_at(lat, lon)) == ["48479", "48141", "", "", ""]


def test_their_twins_across_the_border_stay_there():
    nuevo_laredo, juarez, kreuzlingen = (27.4763, -99.5164), (31.7202, -106.4608), (47.65, 9.175)

    lat, lon = zip(nuevo_laredo, juarez, kreuzlingen, strict=True)

    assert list(country_of(lat, lon)) == ["MX", "MX", "CH"]


def test_zip_codes_with_coordinates_at_the_border_are_in_the_us(load):
    study = load(demand("zip", (LAREDO, 78040), (EL_PASO, 79901), (POINT_ROBERTS, 98281)))

    assert list(study.demand["country"]) == ["US", "US", "US"]


@pytest.mark.parametrize(
    ("header", "german", "swiss"), [("postal_code", 79618, 4310), ("state", "BW", "AG")]
)
def test_the_rows_own_code_or_state_settles_its_side(load, header, german, swiss):
    study = load(demand(header, (RHINE_BANK, german), (RHINE_BANK, swiss)))

    assert list(study.demand["country"]) == ["DE", "CH"]


def test_a_mexican_state_that_is_spelt_like_a_us_one_stays_mexican(load):
    saltillo, morelia = (25.42, -101.0), (19.70, -101.19)

    study = load(demand("state", (saltillo, "CO"), (morelia, "MI")))

    assert list(study.demand["country"]) == ["MX", "MX"]


def test_a_us_address_with_a_point_deep_in_mexico_is_doubted(load):
    dallas, saltillo = (32.78, -96.8), (25.42, -101.0)

    study = load(demand("zip,state", (dallas, "75201,TX"), (saltillo, "78701,TX")))

    assert list(study.demand["country"]) == ["US", "US"]
    assert "far from the row's ZIP code" in study.doubts[0].message


def test_greenfield_sites_in_border_towns_are_written_with_their_own_country(load):
    study = load(demand("name", (LAREDO, "Laredo"), (EL_PASO, "El Paso")))

    sites = geonet.greenfield(study, site_count=2).sites

    assert list(sites["country"]) == ["US", "US"]

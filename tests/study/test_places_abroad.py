"""Postal codes, states and towns outside the US, and tables that name no country."""

import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from geonet.core.sphere import great_circle_km
from geonet.reference.states import country_and_state_at

FILES = Path(__file__).parent / "places_abroad"
BERLIN, MUNICH, PARIS, LONDON = (52.52, 13.4), (48.14, 11.58), (48.86, 2.35), (51.51, -0.13)
SAO_PAULO, TORONTO = (-23.55, -46.64), (43.7, -79.4)


def table(header, *rows):
    return f"{header},demand\n" + "".join(f"{row},1\n" for row in rows)


def km_off(study, *points):
    lat, lon = zip(*points, strict=True)
    assert len(study.demand) == len(points)
    return great_circle_km(study.demand["lat"], study.demand["lon"], lat, lon).max()


def doubts(study):
    return [doubt.message for doubt in study.doubts]


@pytest.mark.parametrize(
    ("code", "country", "usual", "point"),
    [
        ("sw1a1aa", "UK", "SW1A 1AA", LONDON),
        ("EC1A", "GB", "EC1A", LONDON),
        ("1012ab", "Nederland", "1012 AB", (52.37, 4.9)),
        ("M5V2T6", "Canada", "M5V 2T6", TORONTO),
        ("1067", "DE", "01067", (51.05, 13.74)),
        ("D-80331", "Allemagne", "80331", MUNICH),
        ("80", "DE", "80", MUNICH),
        ("75008 CEDEX 08", "France", "75008", PARIS),
        ("184", "IT", "00184", (41.9, 12.5)),
        ("31042", "PL", "31-042", (50.06, 19.94)),
        ("11455", "SE", "114 55", (59.33, 18.07)),
        ("1000-001", "PT", "1000-001", (38.72, -9.14)),
        ("1000001", "JP", "100-0001", (35.68, 139.75)),
        ("1310100", "Brasil", "01310-100", SAO_PAULO),
        ("110 001", "India", "110001", (28.63, 77.22)),
        ("200120", "China", "200120", (31.23, 121.5)),
        ("800", "AU", "0800", (-12.46, 130.84)),
        ("D02X285", "IE", "D02 X285", (53.34, -6.26)),
        ("97400", "FR", "97400", (-20.88, 55.45)),
    ],
)
@pytest.mark.slow
def test_postal_codes_in_their_usual_spellings(load, code, country, usual, point):
    study = load(table("postal_code,country", f"{code},{country}"))

    assert km_off(study, point) < 20
    assert list(study.demand["postal_code"]) == [usual]
    assert doubts(study) == []


@pytest.mark.parametrize(
    ("cells", "state", "point"),
    [
        ("Münster,,DE", "NW", (51.96, 7.63)),
        ("Muenster,Hessen,DE", "HE", (49.92, 8.87)),
        ("Paris,,FR", "Île-de-France", PARIS),
        ("Valencia,,ES", "Valenciana", (39.47, -0.38)),
        ("Lille,59,FR", "Hauts-de-France", (50.63, 3.06)),
        ("Como,CO,IT", "Lombardia", (45.81, 9.08)),
        ("Bombay,MH,IN", "MH", (19.07, 72.88)),
        ("Suzhou,Anhui Province,CN", "Anhui", (33.64, 116.98)),
        ("深圳市,广东省,中国", "Guangdong", (22.55, 114.07)),
        ("Guadalajara,Jal.,México", "JAL", (20.67, -103.35)),
        ("Leicester,Leicestershire,UK", "England", (52.64, -1.13)),
        ("Perth,WA,Australia", "WA", (-31.95, 115.86)),
    ],
)
@pytest.mark.slow
def test_towns_that_leave_no_doubt(load, cells, state, point):
    study = load(table("city,state,country", cells))

    assert km_off(study, point) < 20
    assert list(study.demand["state"]) == [state]
    assert doubts(study) == []


@pytest.mark.parametrize(
    ("name", "points"),
    [
        ("state_ignored_abroad", [(52.35, 14.55), (53.55, 9.99)]),
        ("state_ignored_abroad_india", [(24.75, 84.37), (31.33, 76.76)]),
        ("state_ignored_abroad_canada", [(44.98, -64.13), (45.67, -72.15)]),
        ("country_region_header", [(41.26, -95.94), (49.88, -97.15)]),
        (
            "provinces_read_as_countries",
            [TORONTO, (52.13, -106.67), (47.56, -52.71), (46.23, -63.13), (60.72, -135.05)],
        ),
    ],
)
def test_a_town_lies_in_the_state_that_its_row_gives(load, name, points):
    study = load(FILES / f"{name}.csv")

    assert km_off(study, *points) < 10
    assert doubts(study) == []


def test_foreign_codes_among_zip_codes_are_faults_by_row(refusal):
    message = refusal(FILES / "foreign_postcode_as_us_zip.csv")

    assert [row for row in range(2, 9) if f"row {row}, column 'zip'" in message] == [6, 7, 8]
    assert "not Monterrey. The row would fit MX. Add a country column" in message


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("city,state,country", ["Munich,Hessen,DE"], "there is one in Bayern"),
        ("city,country", ["Lyon,Narnia"], "'Narnia' is no known"),
        ("postal_code,country", ["10431,Greece"], "no postal codes for GR"),
        ("postal_code,country", ["F-75008,DE"], "No such postal code is known in DE"),
        ("zip,state", ["60601,IL", "75201,TX", "30303,GA", "44130,JAL"], "Cleveland, OH, not JAL"),
        (
            "zip,city",
            ["60601,Chicago", "75201,Dallas", "30303,Atlanta", "10115,Berlin"],
            "is in New York, NY, not Berlin",
        ),
    ],
)
def test_faults(refusal, header, rows, message):
    assert message in refusal(table(header, *rows))


@pytest.mark.parametrize(
    ("header", "rows", "message"),
    [
        ("city,country", ["Lyon,FR", "Suzhou,CN"], "row 3: several towns have this name"),
        ("city,state,country", ["Campinsa,SP,BR", "Curitba,PR,BR"], "rows 2 and 3: no town has"),
        ("city,state,country", ["Frankfurt,Brandenbrug,DE"], "row 2: the state is unknown"),
        ("zip,city,country", ["80331,Hamburg,DE"], "row 2: the postal code is far from"),
        ("zip,state,country", ["80331,Hessen,DE"], "row 2: the postal code is not in the row's"),
        ("city", ["Paris", "Berlin", "Madrid", "Rome"], "the world's largest such town"),
        ("postal_code", ["75001", "75002", "75010"], "would fit FR"),
        ("postal_code", ["80", "10", "50"], "read as in US"),
    ],
)
@pytest.mark.slow
def test_each_kind_of_choice_is_one_doubt(load, header, rows, message):
    (doubt,) = doubts(load(table(header, *rows)))

    assert message in doubt


@pytest.mark.parametrize(
    ("header", "rows", "country"),
    [
        ("city", ["Berlin", "Hamburg", "München", "Kassel"], "DE"),
        ("city", ["Sydney", "Melbourne", "Perth", "Newcastle", "Brisbane"], "AU"),
        ("zip", ["10115", "80331", "20095", "50667", "60311", "70173", "01067"], "DE"),
        ("PLZ", ["10115", "60311"], "DE"),
        ("pincode", ["110001", "400001", "560001"], "IN"),
        ("postcode", ["SW1A 1AA", "M1 1AE"], "GB"),
        ("postcode,city", ["10115,Berlin"], "DE"),
        ("city,state,zip", ["Belém,PA,66010", "Cuiabá,MT,78005", "Blumenau,SC,89010"], "BR"),
        ("city,state,zip", ["Milano,MI,20121", "Como,CO,22100"], "IT"),
        ("city,state", ["Monterrey,NL", "Toluca,Edomex"], "MX"),
        ("state", ["SP", "RJ", "MG", "PA", "SC"], "BR"),
    ],
)
@pytest.mark.slow
def test_the_country_is_plain_from_the_whole_column(load, header, rows, country):
    study = load(table(header, *rows))

    assert set(study.demand["country"]) == {country}
    assert doubts(study) == []
    assert any(f"read as in {country}" in note for note in study.notes)


def test_a_column_of_states_may_hold_countries(load):
    study = load(table("city,state", "Berlin,DE", "Munich,DE", "Paris,FR", "Amsterdam,NL"))

    assert list(study.demand["country"]) == ["DE", "DE", "FR", "NL"]


def test_the_demand_settles_where_the_sites_codes_are(load):
    study = load(table("city,country", "Lyon,FR", "Lille,FR"), "id,zip\nS,75001\n")

    assert great_circle_km(*study.sites.loc[0, ["lat", "lon"]], *PARIS) < 10


def test_every_table_has_country_state_and_postal_code(load):
    study = load(
        table("zip", "2134"),
        "id,lat,lon,state,zip\nS,-31.95,115.86,Western Australia,6000\nT,41.9,-87.6,,\n",
        plants="id,fips\nP,17031\n",
    )
    labels = pd.concat([study.demand, study.sites, study.plants])

    assert labels[["country", "state", "postal_code"]].to_numpy().tolist() == [
        ["US", "MA", "02134"],
        ["AU", "WA", "6000"],
        ["", "", ""],
        ["US", "IL", ""],
    ]


@pytest.mark.slow
def test_a_us_study_reads_none_of_the_worlds_tables(tmp_path):
    rows = ("60601,Chicago,IL", ",Detroit,MI", "79901,El Paso,TX", ",Muncie,IN", "19801,,DE")
    (tmp_path / "demand.csv").write_text(table("zip,city,state", *rows), "utf-8")
    script = f"""
import sys, geonet, pyarrow.parquet as pq
from geonet.reports.maps.geometry import View, base_map
real = pq.ParquetFile
pq.ParquetFile = lambda path: print(path.stem) or real(path)
demand = {{"file": {str(tmp_path / "demand.csv")!r}}}
base_map(View.around(geonet.Study(demand=demand).demand), 1.0)
geonet.Study(demand=demand | {{"roll_up": "state"}})
"""
    read = set(subprocess.check_output([sys.executable, "-c", script], text=True).split())

    assert "zips" in read
    assert not read & {"towns", "postal_codes", "provinces", "areas", "area_names", "economies"}


@pytest.mark.slow
def test_real_sellers_in_brazil(load, shared_data):
    """The file has typing slips, and about one row in a hundred has the wrong state."""
    sellers = pd.read_csv(shared_data / "planner_files" / "olist_sellers.csv")
    study = load(sellers.rename(columns={"seller_id": "id"}).assign(demand=1))
    placed = study.demand.set_index("id").loc[sellers["seller_id"]]

    assert (
        country_and_state_at(placed["lat"], placed["lon"])["state"].to_numpy()
        == sellers["seller_state"]
    ).mean() > 0.98
    assert len(study.doubts) <= 4


def test_real_orders_in_the_us_and_canada(load, shared_data):
    demand = load(shared_data / "planner_files" / "superstore_orders.csv.gz").demand
    canadian = demand[demand["country"] == "CA"]

    assert set(demand["country"]) == {"US", "CA"}
    assert list(country_and_state_at(canadian["lat"], canadian["lon"])["state"]) == list(
        canadian["state"]
    )


US_ROWS = ("60601,Chicago", "75201,Dallas", "30303,Atlanta", "98101,Seattle")


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("10115,Berlinn", "10115, which is in New York, NY, not Berlinn"),
        ("44130,Guadalajara Centro", "not Guadalajara Centro"),
        ("60602,Houston", "60602, which is in Chicago, IL, not Houston"),
        ('60602,"Houston, TX"', "not in the row's state, as with 60602"),
        ('60602,"Springfield, IL"', "not Springfield"),
    ],
)
def test_a_town_that_contradicts_its_zip_code_is_a_doubt_without_a_state_column(load, row, message):
    (doubt,) = doubts(load(table("zip,city", *US_ROWS, row)))

    assert "row 6: " in doubt
    assert message in doubt


def test_a_zip_code_may_go_by_a_misspelt_or_a_neighbouring_town(load):
    rows = ("60602,Chicgo", "60603,Chicago Loop", "60604,Evanston", "60606,")

    assert doubts(load(table("zip,city", *US_ROWS, *rows))) == []
    assert doubts(load(table("zip,city,country", "60605,Gary,US", "10001,NYC,US"))) == []


def test_zip_codes_that_are_also_the_codes_of_skipped_foreign_rows_are_a_doubt(load):
    american = ("60601", "75201", "30303", "98101", "94105", "33101", "02134")
    german, berlin_or_new_york = ("80339", "20099", "50999"), "10115"
    rows = table("zip", berlin_or_new_york, *american, *german)

    (doubt,) = doubts(load({"file": rows, "skip_faulty_rows": True}))

    assert "row 2: other rows have postal codes of DE" in doubt


def test_countries_under_any_header_are_known_by_the_postal_codes(load):
    study = load(table("zip,Market", "10115,Germany", "75001,FR", "60601,USA"))

    assert km_off(study, BERLIN, PARIS, (41.88, -87.63)) < 10


def test_us_states_under_any_header_are_not_taken_for_countries(load):
    study = load(table("zip,Market", "19801,DE", "46204,IN", "02134,MA"))

    assert set(study.demand["country"]) == {"US"}

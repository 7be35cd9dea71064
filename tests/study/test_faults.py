"""Ordinary files that are easy to misread, each with its right result. They are in faults/."""

from pathlib import Path

import pytest

import geonet

FAULTS = Path(__file__).parent / "faults"


def study_of(case, file=None, **overrides):
    """The case's study. The right totals were worked out at the prices of format 1."""
    folder = FAULTS / case
    usual = ("study.yaml", "book.xlsx", "demand.csv", "demand.xlsx")
    path = folder / (file or next(name for name in usual if (folder / name).exists()))
    if path.suffix != ".yaml":
        tables = {"sites": "sites.csv", "lanes": "lanes.csv"}
        overrides = {k: v for k, v in tables.items() if (folder / v).exists()} | overrides
    return geonet.load_study(path, overrides={"format_version": 1} | overrides)


def demand_of(study):
    return study.demand.groupby("id")["demand"].sum().to_dict()


def doubts_of(study):
    return " ".join(map(str, study.doubts))


@pytest.mark.parametrize(
    ("case", "changes", "total", "sites"),
    [
        ("bill_to_beats_ship_to", {}, 344_206, 1),
        ("half_filled_mileage_chart", {}, 1_239_145, 3),
        ("half_filled_mileage_chart", {"lanes": "lanes_full.csv"}, 1_239_145, 3),
        ("lane_charges_dropped", {}, 210, 1),
        ("plant_fixed_cost_dropped", {}, 710, 1),
        ("limit_or_cost_column_dropped", {}, 560, 2),
        ("product_units_ignored", {}, 1_036_776, 2),
        ("product_units_ignored", {"products": "products_right.csv"}, 1_036_776, 2),
        ("years_summed", {}, 630, 1),
    ],
)
def test_the_total(case, changes, total, sites):
    plan = geonet.solve(study_of(case, **changes), gap=0)
    assert (round(plan.total_cost), len(plan.open_sites)) == (total, sites)


@pytest.mark.parametrize(
    ("case", "file", "unit", "demand"),
    [
        ("date_header_not_recognised", None, "pallets", {"A": 1200}),
        ("demand_and_places_on_two_sheets", None, "pallets", {"k1": 700, "k2": 900}),
        ("demand_not_in_pallets", "m3.csv", "m3", {"A": 6000, "B": 12_000}),
        ("demand_not_in_pallets", "uom.csv", "pallets", {"A": 100, "B": 100, "C": 39.916}),
        ("fips_in_county_column", None, "pallets", {"31055": 5000, "40143": 9000}),
        ("months_as_columns", None, None, {"A": 120, "B": 240}),
        ("returns_rejected", None, "pallets", {"A": 90, "B": 180}),
        ("xlsx_filtered_rows", None, "pallets", {"A": 1000, "B": 2000, "C": 3000}),
        ("xlsx_unit_in_merged_header", None, "cases", {"A": 120_000, "B": 240_000}),
        (
            "one_customer_many_ship_tos",
            None,
            "pallets",
            {"BigMart (02110)": 10, "BigMart (80202)": 20, "Corner": 5},
        ),
    ],
)
def test_the_demand(case, file, unit, demand):
    study = study_of(case, file)
    assert (study.flow_unit, demand_of(study)) == (unit, pytest.approx(demand, rel=1e-3))


@pytest.mark.parametrize(
    ("case", "changes", "message"),
    [
        ("customers_merged_by_region", {}, "demand.csv does not say where its rows are"),
        ("demand_not_in_pallets", {"units.flow": "pallets"}, r"'Sales \(\$\)' is money"),
        ("foreign_postcode_as_us_zip", {}, "row 6.*Kearney, MO, not Monterrey.*Add a country"),
        ("negative_router_distance", {"lanes": "t.json"}, "from 'dallas' to 'D'"),
        ("xlsx_formula_placeholder_zero", {}, "row 4.*never calculated. Open the workbook"),
    ],
)
def test_the_refusal(case, changes, message):
    with pytest.raises(geonet.InputError, match=message):
        study_of(case, **changes)


@pytest.mark.parametrize(
    ("case", "doubt"),
    [
        ("bill_to_beats_ship_to", "took 'Ship To Zip' as zip, not 'Zip'"),
        ("cross_dock_delivers", "'type' is not used"),
        ("lanes_unlabelled_miles", "shorter than the great circle, so they cannot be"),
        ("xlsx_filtered_rows", "hidden or filtered rows are read with the rest, 1 in all"),
    ],
)
def test_the_doubt(case, doubt):
    assert doubt in doubts_of(study_of(case))


def test_a_cross_dock_that_does_not_deliver():
    change = {"table": "sites", "where": {"id": "dock"}, "column": "delivers", "to": "no"}
    plan = geonet.solve(study_of("cross_dock_delivers", changes=[change]))

    assert list(plan.flows["destination"]) == ["dock", "store", "shop"]
    assert plan.costs["variable"] == pytest.approx(500)


def test_a_rent_beside_a_handling_cost():
    plan = geonet.solve(study_of("rent_dropped_by_handling_cost"))
    rents = plan.sites.query("open").eval("area_sqft * rent * 1.4").sum()

    assert plan.doubts == ()
    assert plan.costs["space"] == pytest.approx(rents, rel=0.02)  # The curve is in pieces.


def test_buildings_too_small_for_the_demand():
    with pytest.raises(geonet.InfeasibleError, match="Enlarge the area"):
        geonet.solve(study_of("site_area_ignored"))


def test_miles_without_their_unit():
    assert study_of("lanes_unlabelled_miles").lanes["distance_km"][0] == pytest.approx(4667, abs=1)


def test_a_town_abroad_is_in_its_state():
    assert study_of("state_ignored_abroad").demand["lon"][0] == pytest.approx(14.55, abs=0.1)


def test_customer_groups_are_not_merged_by_region():
    lanes = [{"origin": "Fernby", "destination": "Gorseton", "unit_cost": 1}]
    study = study_of("customers_merged_by_region", lanes=lanes)

    assert demand_of(study) == {"Fernby": 10, "Gorseton": 20, "Heathwick": 30}


def test_the_ship_to_town_is_taken():
    assert geonet.solve(study_of("bill_to_beats_ship_to", "cities.csv")).open_sites == ["reno"]


def test_a_country_or_region_is_a_country():
    assert study_of("country_region_header").demand["lat"].round().tolist() == [41, 50]


def test_provinces_are_not_countries():
    assert study_of("provinces_read_as_countries").demand["lon"].between(-141, -52).all()


def test_grams_are_not_kilograms():
    weights = [
        study_of("product_units_ignored", products=file).products["weight_kg"].tolist()
        for file in ("products_g.csv", "products_right.csv")
    ]
    assert weights[0] == pytest.approx(weights[1], rel=1e-3)


def test_money_in_words():
    assert sorted(study_of("money_words").sites["fixed_cost"]) == [700_000, 1_100_000, 1_200_000]


def test_headers_that_a_shapefile_cut_short():
    sites = study_of("shapefile_truncated_headers", sites="sites.shp").sites.set_index("id")
    assert sites.loc["reno", "capacity"] == 1000
    assert sites[["variable_cost", "min_throughput"]].notna().all(axis=None)


def test_a_sheet_of_sites_and_plants_is_found():
    assert list(study_of("wrong_sheet_taken").sites["id"]) == ["Alder", "Birch"]

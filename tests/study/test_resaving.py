"""Saving the same tables in another ordinary form never changes the plan."""

import csv
import tempfile
from functools import cache
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import geonet

IDS = ["007", "7.10", "Zürich", "Acme, Inc.", 'The "Hub"', "NA", "1e5", "Total Wine", "a;b", "=1+1"]
OTHER_NAMES = {"lat": "Latitude", "lon": "LNG", "demand": "Volume", "fixed_cost": "fixedCosts"}

forms = st.fixed_dictionaries(
    {
        "suffix": st.sampled_from(["csv", "csv", "csv", "xlsx", "parquet", "gpkg", "geojson"]),
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([".", ".,", ",", ",.", ", "]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "crs": st.sampled_from([4326, 3857, 5070]),
        **{flag: st.booleans() for flag in ("title", "margin", "total", "renamed", "wide")},
    }
)


def tables(random):
    def places(count, **columns):
        lat, lon = random.uniform((36, -100), (41, -83), (count, 2)).round(4).T
        return pd.DataFrame({"lat": lat, "lon": lon, **columns})

    demand = places(6, id=random.permutation(IDS)[:6], demand=random.uniform(1, 5000, 6).round(2))
    sites = places(3, id=["01", "02", "Süd"], fixed_cost=random.uniform(1e3, 2e5, 3).round(2))
    sites["capacity"] = [np.nan, 9000, 4000]
    lanes = pd.MultiIndex.from_product([sites["id"][:2], demand["id"][:3]])
    lanes = lanes.to_frame(index=False, name=["origin", "destination"])
    lanes["unit_cost"] = random.uniform(1, 90, 6).round(2)
    return {"demand": demand, "sites": sites, "lanes": lanes}


def as_text(cell, marks):
    if not isinstance(cell, float):
        return cell
    text = f"{cell:,.4f}".translate({ord("."): marks[0], ord(","): marks[1:]})
    return "" if np.isnan(cell) else text


def resaved(table, path, form, random):
    table = table.iloc[random.permutation(len(table)), random.permutation(table.shape[1])]
    if "lat" in table and form["suffix"] in ("gpkg", "geojson"):
        points = gpd.points_from_xy(table["lon"], table["lat"], crs=4326).to_crs(form["crs"])
        path = path.with_suffix(f".{form['suffix']}")
        gpd.GeoDataFrame(table.drop(columns=["lat", "lon"]), geometry=points).to_file(path)
        return path
    if "origin" in table and form["wide"]:
        table = table.pivot(index="destination", columns="origin", values="unit_cost")
        table = table.reset_index(names="Cost")
    total = {"id": "Total", "demand": table["demand"].sum()} if "demand" in table else {}
    rows = table.to_numpy(dtype=object).tolist()
    rows += [[total.get(column, "") for column in table]] * form["total"]
    table = table.rename(columns=OTHER_NAMES if form["renamed"] else {})
    if form["suffix"] == "parquet":
        table.to_parquet(path.with_suffix(".parquet"), index=False)
        return path.with_suffix(".parquet")
    rows = [["Next year's plan"], []] * form["title"] + [list(table), *rows]
    rows = [[""] * form["margin"] + row for row in rows]
    if form["suffix"] == "xlsx":
        with xlsxwriter.Workbook(path.with_suffix(".xlsx"), {"strings_to_formulas": False}) as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, [None if pd.isna(cell) else cell for cell in row])
        return path.with_suffix(".xlsx")
    with path.open("w", encoding=form["encoding"], newline="") as stream:
        writer = csv.writer(stream, delimiter=form["separator"], quoting=form["quoting"])
        writer.writerows([as_text(cell, form["marks"]) for cell in row] for row in rows)
    return path


@cache
def clean_plan(seed):
    return plan_of(tables(np.random.default_rng(seed)))


def plan_of(given_tables):
    study = geonet.Study(**given_tables, roads="great-circle", transport={"rate_per_unit_km": 0.05})
    plan = geonet.solve(study, gap=0)
    return plan.total_cost, sorted(
        zip(plan.flows["origin"], plan.flows["destination"], strict=True)
    )


@settings(max_examples=10, phases=[Phase.generate])  # Shrinking would take minutes.
@given(st.integers(0, 1), st.tuples(forms, forms, forms))
@pytest.mark.slow
def test_the_plan_is_the_same_in_any_form(seed, chosen):
    random = np.random.default_rng(seed)
    clean = tables(random)
    with tempfile.TemporaryDirectory() as folder:
        files = {
            name: resaved(table, Path(folder, f"{name}.csv"), form, random)
            for (name, table), form in zip(clean.items(), chosen, strict=True)
        }

        cost, flows = plan_of(files)

    clean_cost, clean_flows = clean_plan(seed)
    assert cost == pytest.approx(clean_cost, rel=1e-6)  # Reprojection moves points by a hair.
    assert flows == clean_flows

"""The `geonet site` commands: the papers' values, the files written, and bad input."""

import csv
import json
from pathlib import Path

import pytest
import yaml
from typer.testing import CliRunner

from geonet.cli.site import site
from geonet.core.errors import InputError

EXAMPLES = Path(__file__).parents[2] / "config" / "site"
HOSTILE = "=1+1 </script><b>[red]`${x}` {{ x }} C:\\2019"
# Cardona and Rivera-Cadavid's Table 5, by county code.
TABLE_5 = """
    47157 2130497  18097 2245233  48113 2412021  21111 2416785  42041 2461773
    39049 2481589  13121 2505301  21015 2514441  29189 2539753  20091 2666705
    47037 2762157  37119 2911273  26163 2949305  04013 3072045  24510 3145713
    06071 3278601  48201 3378409  27053 3392781  53033 3434353  17031 3539157
    34023 3755073  12086 3967037  06037 4027325  06001 4257605  25017 4527265
"""
PRODUCT = {"id": "a", "demand": 520, "lead_time": 0.25, "lead_time_demand_sd": 4}
NO_LEAD_TIME = {"Annual demand": 520, "Demand SD (cases)": 8}
PLACE = {"name": "a", "rent": 5, "wage": 30_000}


def run(command, path, *options):
    result = CliRunner().invoke(site, [command, str(path), *options], catch_exceptions=False)
    assert result.exit_code == 0
    return result.stdout


def example(command):
    return json.loads(run(command, EXAMPLES / f"{command}.yaml", "--json"))


@pytest.fixture
def changed(tmp_path):
    """Write an example with some of its keys changed."""

    def write(command, **changes):
        case = yaml.safe_load((EXAMPLES / f"{command}.yaml").read_text("utf-8")) | changes
        path = tmp_path / "case.yaml"
        path.write_text(json.dumps(case))
        return path

    return write


def test_rank_gives_table_5_to_the_dollar():
    places = example("rank")["places"]
    assert [
        text for it in places for text in (it["fips"], f"{it['total_cost']:.0f}")
    ] == TABLE_5.split()


def test_rank_reads_a_planners_own_places(changed, tmp_path):
    (tmp_path / "places.csv").write_text(
        "Site;Rent (€/m2/month);Wage per hour;WACC\nLyon;5,5;15;10%\nPoznań;4;10;20%\n", "utf-8"
    )
    operation = {"area_sqft": 1 / 0.3048**2, "rent_overhead": 0, "wage_overhead": 0}
    operation |= {"labour": [{"workers": 1}], "stock": [{"unit_value": 1, "levels": [100]}]}
    case = changed("rank", places="places.csv", operation=operation, units={"currency": "EUR"})
    totals = {
        it["name"]: it["total_cost"] for it in json.loads(run("rank", case, "--json"))["places"]
    }
    assert totals == pytest.approx({"Poznań": 48 + 20_800 + 20, "Lyon": 66 + 31_200 + 10})


def test_rank_names_a_rent_for_the_whole_building(changed, caplog):
    places = [{"id": "a", "zip": "38118", "Annual rent": 900_000}]
    run("rank", changed("rank", places=places))
    assert "does not use 'Annual rent'" in caplog.text


def test_rank_prices_us_places_however_they_are_given(changed):
    places = [{"id": "a", "zip": "38118"}, {"id": "b", "lat": 35.1, "lon": -89.9}]
    ranked = json.loads(run("rank", changed("rank", places=places), "--json"))["places"]
    assert [(it["rank"], round(it["total_cost"])) for it in ranked] == [(1, 2_130_497)] * 2


def test_relocate_gives_the_papers_case_and_says_what_it_cannot_count():
    move = example("relocate")
    assert (round(move["total_here"]), round(move["total_there"])) == (991_250, 741_266)
    assert move["break_even_transport_cost"] == pytest.approx(3.57e6, abs=5e3)
    assert move["payback_years"] == pytest.approx(80_000 / 249_984, rel=1e-5)
    assert "transport is not counted" in move["warnings"][0]


def test_layout_gives_the_papers_racks_and_the_corrected_yard():
    result = example("layout")
    racks, yard = result["racks"], result["yard"]
    assert result["ideal_racks"] == pytest.approx({"along": 24.5, "rows": 8.2}, abs=0.05)
    printed = {"along": 25, "rows": 8, "length_m": 39.75, "width_m": 38.4, "area_m2": 1526.4}
    printed |= {"cube_use": 0.25, "total_cost": 326.15}
    assert {key: round(racks[key], 2) for key in printed} == printed
    assert (yard["along"], yard["rows"], round(yard["total_cost"], 2)) == (1, 16, 112.49)


def test_lease_gives_the_papers_present_worths():
    result = example("lease")
    worths = {
        it["name"]: (round(it["storage"], 2), round(it["land"])) for it in result["alternatives"]
    }
    assert worths == {
        "Lease a warehouse": (6687.80, 0),
        "Build a warehouse": (1269.91, 0),
        "Lease containers": (6309.25, 4443),
        "Buy containers": (1711.87, 4443),
    }
    crossing = result["break_even_land_prices"][0]
    assert (crossing["other"], round(crossing["land_price"])) == ("Lease a warehouse", 2362)


def test_size_owns_up_to_the_limit_and_rents_the_rest():
    result = example("size")
    assert result["owned"] == 1500
    assert result["capacity"] == pytest.approx(result["all_rented"]["capacity"])
    assert result["capacity"] == pytest.approx(sum(it["capacity"] for it in result["products"]))
    assert result["total_cost"] == pytest.approx(sum(result["costs"].values()))
    assert min(it["service_level"] for it in result["products"]) >= 0.95 - 1e-12


@pytest.mark.parametrize(
    "table",
    [
        "SKU,Demand,Lead time demand,Lead time demand SD\na,520,130,4",
        "SKU,Demand,Lead time demand,Demand SD\na,520,130,8",
        "Item;Annual demand;Lead time (weeks);Demand std;Service level\na;520;13;8;95%",
        "Item,Demand per week,Lead time (hours),Demand std\na,520,42.1153846154,8",
        "id,demand,lead_time_days,demand_sd,service level (%)\na,520,91.25,8,95\nTotal,520,,,",
        "SKU,Annual demand,LeadTimeWeeks,Demand SD\na,520,13,8",
        "SKU,Annual demand,Lead time (wks),Weekly demand SD\na,520,13,1.1094003925",
        "SKU,Annual demand,Lead time,Demand SD,Carrying cost per month\na,520,0.25,8,0.25",
        "SKU,Weekly demand,Lead time,Demand SD,Holding cost per year\na,520,0.25,8,156",
        "SKU,Qty (kg),Lead time,Demand SD (kg),Space (sq ft),Cost per unit\na,520,0.25,8,1,0",
    ],
)
def test_size_reads_one_product_however_it_is_written(changed, tmp_path, table):
    (tmp_path / "products.csv").write_text(table, "utf-8")
    plain, typed = (
        json.loads(run("size", changed("size", products=products), "--json"))["products"]
        for products in ([PRODUCT], "products.csv")
    )
    assert typed == [pytest.approx(plain[0])]
    assert plain[0]["reorder_point"] == pytest.approx(130 + plain[0]["safety_stock"])


@pytest.mark.parametrize(
    ("command", "changes", "warning"),
    [
        ("size", {"products": [PRODUCT | {"demand": "$520"}]}, "demand is in money"),
        ("size", {"products": [PRODUCT | {"Holding cost per month": 1}]}, "taken to be a year's"),
        ("size", {"products": [NO_LEAD_TIME | {"Lead time (working days)": 5}]}, "calendar time"),
        ("rank", {"places": [PLACE | {"Area": 90_000}]}, "does not use 'Area'"),
    ],
)
def test_what_may_be_misread_is_said(changed, command, changes, warning):
    assert (
        warning in json.loads(run(command, changed(command, **changes), "--json"))["warnings"][-1]
    )


@pytest.mark.slow
def test_share_proves_the_example_within_1_percent():
    result = example("share")
    assert (result["status"], len(result["tenants"])) == ("optimal", 10)
    assert 0.99 <= result["lower_bound_m"] / sum(it["travel_m"] for it in result["tenants"]) <= 1


def test_share_claims_nothing_that_it_has_not_proven(changed):
    result = json.loads(run("share", changed("share", time_limit=1e-6, depth_m=150), "--json"))
    assert result["status"] == "feasible"
    assert "Time ran out" in result["warnings"][0]


TENANT = {"name": HOSTILE, "aisle_length_m": 90, "picks_per_tour": 5, "tours_per_day": 9}
BOUGHT = {"name": HOSTILE, "buys_land": True, "purchases": [{"name": "it", "cost": 900}]}


@pytest.mark.parametrize(
    ("command", "changes", "drawings"),
    [
        ("rank", {"places": [PLACE | {"name": HOSTILE}]}, 0),
        ("relocate", {"there": PLACE | {"name": HOSTILE}}, 0),
        ("size", {"products": [PRODUCT | {"id": HOSTILE}]}, 2),
        ("layout", {}, 2),
        ("lease", {"alternatives": [BOUGHT, {"name": "b", "yearly_cost": 99}]}, 2),
        ("share", {"tenants": [TENANT]}, 1),
    ],
)
@pytest.mark.slow
def test_files_and_terminal_show_names_as_typed(
    command, changes, drawings, changed, page, tmp_path
):
    shown = run(command, changed(command, name=HOSTILE, **changes), "--out", str(tmp_path))

    page.goto((tmp_path / f"{command}.html").as_uri())
    saved = json.loads((tmp_path / f"{command}.json").read_text("utf-8"))
    with (tmp_path / f"{command}.csv").open() as stream:
        cells = [cell for row in csv.reader(stream) for cell in row]
    assert shown.splitlines()[0] == page.inner_text("h1") == saved["name"] == HOSTILE
    assert saved["format_version"] == 1
    assert page.locator("figure svg").count() == drawings
    assert (HOSTILE in "".join(page.locator("table").all_text_contents())) == bool(changes)
    assert (f"'{HOSTILE}" in cells) == bool(changes)
    assert HOSTILE not in cells


def test_control_characters_do_not_reach_the_terminal(changed):
    shown = run("rank", changed("rank", places=[PLACE | {"name": "a\x1b]0;b\x07"}]))
    assert "1. a ]0;b" in shown


@pytest.mark.parametrize(
    ("command", "changes", "reason"),
    [
        ("lease", {"interest_rate": -0.05}, "'interest_rate' is '-0.05', but it should be greater"),
        ("lease", {"intrest_rate": 0.05}, "Did you mean 'interest_rate'"),
        ("lease", {"land_price": 1e300}, "land_price is too large"),
        ("layout", {"racks": None, "yard": None}, "give racks, yard or both"),
        ("rank", {"places": [{"name": "Paris", "lat": 48.9, "lon": 2.4}]}, "'Paris' need a rent"),
        ("rank", {"places": [PLACE | {"rent": -1}]}, "row 2, column 'rent'"),
        ("rank", {"places": [PLACE | {"rent": "€5"}]}, "amounts in EUR and USD"),
        ("rank", {"units": {"currency": "XTS"}}, "units.exchange_rate"),
        ("rank", {"places": []}, "'places' is empty"),
        ("size", {"products": "absent.csv"}, "absent.csv"),
        ("size", {"products": [{"id": "a", "demand": 1}]}, "no column lead_time or"),
        ("size", {"products": [PRODUCT, PRODUCT]}, "row 3.*an id of its own"),
        ("size", {"products": [PRODUCT | {"demand": None}]}, "'demand': blank"),
        ("size", {"products": [PRODUCT | {"lead_time": "n/a"}]}, "'lead_time': got 'n/a'"),
        ("relocate", {"currency": "$", "name": None}, r"^[^\n]*a code of three letters"),
        ("size", {"products": [PRODUCT | {"demand": 0}]}, "no demand above 0"),
        ("size", {"products": [PRODUCT | {"service_level": 1}]}, "under 100%"),
        ("size", {"products": [PRODUCT | {"order_cost": 0}]}, "a number above 0"),
        ("size", {"products": [PRODUCT | {"carrying_cost": "25%"}]}, "not a percentage"),
        ("size", {"products": [PRODUCT | {"Holding cost (%)": 25}]}, "not a percentage"),
        ("size", {"products": [PRODUCT | {"Order cost per year": 60}]}, "is for a period"),
        ("size", {"products": [NO_LEAD_TIME | {"Lead time (d)": 9}]}, "write the unit as"),
        ("size", {"products": [NO_LEAD_TIME | {"Lead time demand (kg)": 9}]}, "different units"),
        (
            "size",
            {"products": [NO_LEAD_TIME | {"lead_time": 1, "Cost per kg": 9}]},
            "different units",
        ),
        ("share", {"depth_m": 40}, "The tenants need at least"),
        ("share", {"tenants": [TENANT, TENANT]}, "a name of its own"),
    ],
)
def test_impossible_input_is_explained(changed, command, changes, reason):
    with pytest.raises(InputError, match=reason):
        run(command, changed(command, **changes))


@pytest.mark.slow
def test_the_real_command_keeps_json_apart_from_messages(geonet_command, changed):
    done = geonet_command("site", "relocate", EXAMPLES / "relocate.yaml", "--json")
    assert json.loads(done.stdout)["command"] == "relocate"
    assert "Warning" in done.stderr

    refused = geonet_command("site", "lease", changed("lease", years=0), "--json")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert refused.stderr.startswith("Error: ")

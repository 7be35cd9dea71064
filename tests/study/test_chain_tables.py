"""Plants, recipes and duties as planners write them, and a study's `changes`."""

import pytest

import geonet

DEMAND = """id,city,state,product,pallets,Customer group
a,Austin,TX,cheese,10,shops
b,Boston,MA,cheese,20,shops; key
c,Dallas,TX,whey,30,farms
"""
PLANTS = """Plant,City,State,Process,Material,Capacity (runs),Cost per run,Fixed cost ($000),Status
dairy,Madison,WI,press,,50,2,12,existing
dairy,Madison,WI,,milk,900,1,,
"""
RECIPES = "recipe,product,quantity\npress,milk,-10\npress,cheese,2\npress,whey,7\n"
CHAIN = {"demand": DEMAND, "plants": PLANTS, "recipes": RECIPES}


def doubts_of(study):
    return " ".join(map(str, study.doubts))


def test_a_plants_own_headers_and_blank_cells(load):
    study = load(**CHAIN)
    columns = ["recipe", "product", "capacity", "unit_cost", "fixed_cost", "status"]

    assert study.plants[columns].to_numpy().tolist() == [
        ["press", "", 50, 2, 12_000, "existing"],
        ["", "milk", 900, 1, 12_000, "existing"],
    ]
    assert study.doubts == ()


@pytest.mark.parametrize(
    ("row", "doubt"),
    [
        ("dairy,Madison,WI,,,9,1,,", "row 4: with no product and no recipe, the row makes every"),
        (
            "dairy,Madison,WI,,whey,9,1,5,",
            "row 4: the plant's rows differ, and it pays the largest",
        ),
        ("P,Reno,NV,,milk,9,1,,closed\nP,Reno,NV,,whey,9,1,,", "row 4: `closed` stops this row"),
    ],
)
def test_a_doubtful_plant(load, row, doubt):
    assert doubt in doubts_of(load(**CHAIN | {"plants": f"{PLANTS}{row}\n"}))


@pytest.mark.parametrize(
    ("table", "row", "fault"),
    [
        ("plants", "P,Reno,NV,press,milk,,1,,", "row 4, column 'Process': got 'press'. Give a pro"),
        (
            "plants",
            "dairy,Madison,WI,press,,,1,,",
            "row 4, column 'Plant': got 'dairy'. An earlier",
        ),
        ("plants", "P,Reno,NV,pres,,,1,,", "no such recipe. Did you mean 'press'?"),
        ("recipes", "press,milk,-3", "row 5, column 'product': got 'milk'. An earlier row"),
        ("recipes", "burn,whey,-3", "row 5, column 'quantity': got '-3'. The recipe makes nothing"),
        ("recipes", "press,salt,", "row 5, column 'quantity': blank. Enter a number"),
        (
            "recipes",
            "back,whey,-7\nback,milk,10",
            "row 6, column 'quantity': got '10'. Round a loop",
        ),
    ],
)
@pytest.mark.slow
def test_a_faulty_row(refusal, table, row, fault):
    assert fault in refusal(**CHAIN | {table: f"{CHAIN[table]}{row}\n"})


def test_a_direction_stands_for_a_sign(load, refusal):
    bill = "BOM,Component,Qty,In/Out\npress,milk,10,Input\npress,cheese,2,Output\npress,whey,7,"

    assert list(load(**CHAIN | {"recipes": bill + "By-product"}).recipes["quantity"]) == [-10, 2, 7]
    assert "row 4, column 'In/Out': got 'maybe'" in refusal(**CHAIN | {"recipes": bill + "maybe"})


def test_a_cost_for_each_unit_is_doubted_on_a_run_of_several(load):
    study = load(**CHAIN | {"plants": PLANTS.replace("per run", "per pallet")})

    assert "for 'press', 'Cost per pallet' is read as being for runs" in doubts_of(study)


def test_an_input_that_no_plant_makes_is_doubted(load):
    study = load(**CHAIN | {"recipes": f"{RECIPES}press,rennet,-1\n"})

    assert "No plant makes 'rennet', so the recipe 'press' cannot run" in doubts_of(study)


def test_recipes_without_inputs_are_doubted(load):
    study = load(**CHAIN | {"recipes": RECIPES.replace("-", "")})

    assert "no quantity is negative" in doubts_of(study)


def test_what_one_size_says_of_its_site_holds_for_all(load):
    sites = "id,city,state,size,Ships to customers,Supplied by\n"
    sites += "S,Reno,NV,small,no,dairy\nS,Reno,NV,large,,\n"
    table = load(sites=sites, **CHAIN).sites

    assert table[["delivers", "supplied_by"]].to_numpy().tolist() == [[False, "dairy"]] * 2


@pytest.mark.parametrize(
    ("header", "cells", "rates", "is_doubted"),
    [
        ("rate", ["0.25", "0"], [0.25, 0], False),
        ("Tariff", ["25%", "145%"], [0.25, 1.45], False),
        ("Duty (%)", ["25", "0.5"], [0.25, 0.005], False),
        ("Duty %", ["25%", "10"], [0.25, 0.1], False),
        ("Duty %", ["0.25", "1.45"], [0.0025, 0.0145], True),
        ("Duty", ["2.5", "0"], [2.5, 0], True),
    ],
)
def test_a_duty_is_a_share_or_a_percentage(load, header, cells, rates, is_doubted):
    study = load(duties=f"From,To,{header}\nChina,USA,{cells[0]}\nMX,US,{cells[1]}\n")

    assert list(study.duties["rate"]) == pytest.approx(rates)
    assert bool(study.doubts) == is_doubted


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("MX,US,10", "row 3, column 'Duty': got '10'. Enter a share"),
        ("Mexiko City,US,1%", "row 3, column 'From': got 'Mexiko City'. Enter a country"),
        ("China,US,1%", "row 3, column 'Duty': got '1%'. An earlier row"),
        ("MX,US,$2", "give 'Duty' as a share of the value"),
    ],
)
def test_a_faulty_duty(refusal, row, fault):
    assert fault in refusal(duties=f"From,To,Duty\nCN,US,25%\n{row}\n")


def test_a_label_that_may_narrow_a_duty_is_doubted(load):
    assert "'HS Code' is not used" in doubts_of(load(duties="From,HS Code,Duty\nCN,8471,25%\n"))


def test_a_duty_into_the_eu_is_not_paid_within_it(load):
    rates = load(duties="From,To,Duty\n,EU,4%\n").duties.groupby("origin_country")["rate"]

    assert (rates.size()[""], rates.max()[""], rates.max()["FR"]) == (27, 0.04, 0)


def change(table, column, where=None, **how):
    return {"changes": [{"table": table, "column": column, "where": where or {}, **how}]}


@pytest.mark.parametrize(
    ("where", "demand"),
    [
        ({}, [20, 40, 60]),
        ({"state": "Texas"}, [20, 20, 60]),
        ({"state": "TX", "product": "cheese"}, [20, 20, 30]),
        ({"id": ["a", "b"]}, [20, 40, 30]),
        ({"group": "key"}, [10, 40, 30]),
    ],
)
@pytest.mark.slow
def test_a_change_scales_the_rows_that_it_picks(load, where, demand):
    study = load(DEMAND).with_overrides(change("demand", "demand", where, times=2))

    assert list(study.demand["demand"]) == demand


@pytest.mark.slow
def test_a_change_sets_and_clears(load):
    study = load(**CHAIN)
    shut = study.with_overrides(change("sites", "status", {"delivers": True}, to="Closed"))
    free = study.with_overrides(change("plants", "capacity", {"recipe": "press"}, to=None))
    dear = study.with_overrides(change("plants", "fixed_cost", {"recipe": "press"}, to=5))

    assert set(shut.sites["status"]) == {"closed"}
    assert list(free.plants["capacity"].isna()) == [True, False]
    assert list(dear.plants["fixed_cost"]) == [5, 5]


def test_a_changed_area_is_in_the_studys_unit(load):
    study = load(units={"area": "m2"}, **change("sites", "area", to=100))

    assert study.sites["area"][0] == pytest.approx(1076.39, abs=0.01)


@pytest.mark.parametrize(
    ("given", "fault"),
    [
        (change("demand", "demand", {"state": "OH"}, times=2), "has the state 'OH'"),
        (change("demand", "demnd", times=2), "Did you mean 'demand'?"),
        (change("demand", "demand", {"Channel": "web"}, times=2), "demand.columns.group=HEADER"),
        (change("sites", "capacity", times=2), "capacity is blank in those rows"),
        (change("lanes", "unit_cost", times=2), "the study has no lanes"),
        (change("demand", "demand", to=-1), "a number of 0 or more"),
    ],
)
def test_a_change_that_cannot_be_made(load, given, fault):
    with pytest.raises(geonet.InputError, match="changes, number 1") as caught:
        load(DEMAND, **given)
    assert fault in str(caught.value)


def test_a_cards_dates_are_doubted_where_they_differ(load):
    card = "Dest state,Rate per kg,Valid from\nNY,1,2025-01-01\nTX,2,{}\n"

    assert "'Valid from' is not used" in doubts_of(load(rates=card.format("2023-06-01")))
    assert load(rates=card.format("2025-01-01")).doubts == ()


@pytest.mark.parametrize(
    ("header", "codes", "unit"),
    [("zip", "75201 02110", "lb"), ("PLZ", "80331 10115", "kg"), ("zip", "SW1A M1", "kg")],
)
def test_a_bare_weight_is_in_pounds_only_in_the_us(load, header, codes, unit):
    rows = "".join(f"s{code},{code},5\n" for code in codes.split())
    study = load(f"seller_id,{header},weight\n{rows}")

    assert (study.flow_unit, study.demand["id"][0][0]) == (unit, "s")

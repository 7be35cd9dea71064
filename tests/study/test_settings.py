"""The study file, its scenarios and overrides."""

import re

import pytest

import geonet
from geonet.core.errors import InputError
from geonet.core.units import KM_PER_MILE
from geonet.study.study import StudyFacts
from geonet.study.validation import parse_overrides

TABLES = """\
demand: [{id: NO, zip: 02134, demand: 1e3}]
sites: [{id: 0, zip: 60601}, {id: 007, zip: 07030}]
"""


@pytest.fixture
def study_of(tmp_path):
    def load(text="", *assignments, scenario=None):
        (tmp_path / "study.yaml").write_text(TABLES + text, encoding="utf-8")
        overrides = parse_overrides(assignments)
        return geonet.load_study(tmp_path / "study.yaml", scenario=scenario, overrides=overrides)

    return load


def test_ids_and_zip_codes_stay_as_typed(study_of):
    study = study_of("rules: {open: [0, 007]}")

    assert study.demand[["id", "fips", "demand"]].to_numpy().tolist() == [["NO", "25025", 1000]]
    assert study.settings.rules.open == ("0", "007")


def test_a_site_with_id_zero_is_forced_open(study_of):
    assert "0" in geonet.solve(study_of("rules: {open: 0}")).open_sites


def test_settings_as_people_write_them(study_of):
    text = "units:\u00a0{flow: Cases}\nemissions:\nlocal_prices: 2017\nrules: {single_source: no}"

    settings = study_of(text).settings

    assert (settings.units.flow, settings.local_prices) == ("cases", "2017")
    assert not settings.rules.single_source


@pytest.mark.parametrize("hundred", ["100", "'100'"])
def test_miles_work_wherever_km_do(study_of, hundred):
    settings = study_of(
        "rules: {max_distance_km: 5}",
        f"rules.max_distance_mi={hundred}",
        f"transport.rate_per_unit_mi={hundred}",
    ).settings

    assert settings.rules.max_distance_km == pytest.approx(100 * KM_PER_MILE)
    assert settings.transport.rate_per_unit_km == pytest.approx(100 / KM_PER_MILE)


def test_overrides_beat_the_scenario_which_beats_the_file(study_of):
    text = """\
rules: {site_count: 1, max_distance_km: 1, max_duration_h: 1}
scenarios: {wide: {rules.site_count: 2, rules: {max_distance_km: 2}}}
"""
    rules = study_of(text, "rules.site_count=[1, 2]", scenario="wide").settings.rules

    assert (rules.site_count, rules.max_distance_km, rules.max_duration_h) == ((1, 2), 2, 1)
    with pytest.raises(InputError, match="Did you mean 'wide'"):
        study_of(text, scenario="wid")


def test_a_new_table_takes_the_options_given_with_it_in_any_order(study_of, tmp_path):
    (tmp_path / "tables").mkdir()
    (tmp_path / "tables" / "new.csv").write_text("zip,bookings\n60601,5\n")

    study = study_of("", "demand.columns.demand=bookings", "demand=tables\\new.csv")

    assert list(study.demand["demand"]) == [5]


def test_a_study_never_changes(study_of):
    study = study_of()
    table = study.demand
    table.loc[0, "demand"] = 1

    scaled = study.with_overrides({"demand.total": 5})

    assert (study.demand["demand"][0], scaled.demand["demand"][0]) == (1000, 5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rule: {}", "unknown key 'rule'. Did you mean 'rules'?"),
        ("rules: {site_cont: 2}", "Did you mean 'rules.site_count'?"),
        ("site_count: 2", "Did you mean 'rules.site_count'?"),
        ("transport: {modes: {ltl: {payload: 2}}}", "'transport.modes.ltl.payload_kg'?"),
        ("rules: {site_count: many}", "'rules.site_count' is 'many'"),
        ("rules: {site_count: [3, 2]}", "smaller number first"),
        ("rules: {max_distance_mi: far}", "max_distance_mi is 'far'"),
        ("rules: {max_distance_mi: -5}", "'rules.max_distance_mi' is '-5', but"),
        ("rules: {service: [{share: 1, within_mi: -5}]}", "'rules.service.0.within_mi' is '-5'"),
        ("plants: {where: {Active: {a: 1}}}", "'plants.where.Active' is"),
        ("rules: {open: [008]}", "rules.open names '008', but there is no such site"),
        ("rules: {open: [0], closed: [0]}", "both name '0'"),
        ("rules: 5", "it should hold keys and values"),
        ("objective: p_median", "needs rules.site_count"),
        ("format_version: 3", "Upgrade it"),
        ("name: a\nname: b", "line 4: not valid YAML: the key 'name' is given twice"),
        ("rules:\n\topen: []", "Indent with spaces"),
        ('plants: "C:\\data\\plants.csv"', "Windows path"),
        ("name: !!python/name:os.getcwd", "not valid YAML"),
        ("2024: plan", "2024"),
    ],
)
def test_faults_name_the_key_and_the_fix(study_of, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        study_of(text)


@pytest.mark.parametrize("assignments", [["rules.site_count"], ["name=a", "name=b"], ["name=[a"]])
def test_malformed_overrides(assignments):
    with pytest.raises(InputError, match="--set"):
        parse_overrides(assignments)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, text) for text in (",", ".", "Order #", "Q1: east", "- x", "*a", "%", "02134")],
        *[("5", 5), ("-2.5e-3", -0.0025), ("true", True), ("", None), ("null", None)],
        *[("[1, 3]", [1, 3]), ("{a: b}", {"a": "b"}), ("'5'", "5")],
    ],
)
def test_a_value_on_the_command_line_is_yaml_unless_it_is_bare_text(text, value):
    assert parse_overrides([f"key={text}"]) == {"key": value}


def test_rows_are_chosen_by_true_or_false(demand_of):
    rows = "id,zip,demand,Active\nA,60601,1,TRUE\nB,60602,2,FALSE\n"

    assert demand_of({"file": rows, "where": {"Active": True}}) == {"A": 1}


@pytest.mark.parametrize(
    "overrides", [{"warehouse.paid_hours": 1000}, {"warehouse": {"paid_hours": 1000}}]
)
def test_other_paid_hours_change_a_wage_by_the_hour(load, overrides):
    study = load(sites="id,zip,wage per hour\nS,60601,20\n")

    assert list(study.with_overrides(overrides).sites["wage"]) == [20_000]


def test_a_dataframe_gives_way_to_another_source_but_not_to_an_option(load):
    study = load()
    replaced = study.with_overrides({"demand.rows": [{"id": "N", "zip": "60601", "demand": 7}]})
    scaled = study.with_overrides({"demand": {"total": 6}})

    assert list(replaced.demand["id"]) == ["N"]
    assert list(scaled.demand["demand"]) == [2, 2, 2]


@pytest.mark.parametrize(("version", "unit"), [(1, "km"), (2, "mi")])
def test_a_format_decides_the_unit_shown_but_vouches_for_no_bare_distance(load, version, unit):
    study = load("zip,demand,Max distance\n60601,1,500\n", format_version=version)

    assert StudyFacts(study).shown_distance == unit
    assert any("states no unit" in doubt.message for doubt in study.doubts)


@pytest.mark.parametrize(("version", "pricing"), [("1", "vehicle"), ("2", "shipment")])
def test_a_format_version_in_quotes_is_that_version(load, version, pricing):
    settings = load(format_version=version).settings

    assert (settings.format_version, settings.transport.pricing) == (int(version), pricing)

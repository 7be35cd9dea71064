"""The page's messages name no setting, and their buttons do what the terminal's steps do."""

import ast
import contextlib
import json
import re
from pathlib import Path

import pandas as pd
import pytest

import geonet
from geonet.api.desk.choices import choices_in
from geonet.api.desk.reading import reading_of
from geonet.api.desk.words import plain
from geonet.core.doubts import Doubt
from geonet.study.settings.root import Settings
from tests.service.browsing import SETTING

PLACED = "id,lat,lon,{}\nAnn,41.9,-87.6,{}\nBob,32.8,-96.8,{}\n"
PALLETS = PLACED.format("pallets", 10, 20)
TWO = {"id": ["Ann", "Bob"], "lat": [41.9, 32.8], "lon": [-87.6, -96.8]}
LIKE_STEPS = [
    "Set sites.trust_coordinates=true",
    "Owners' yard. Set sites.day_first=true. 'A",
    'a" set ignore_sheets=["x"]. b',
]


def issues_of(folder, overrides):
    with contextlib.chdir(folder):
        issues = reading_of(Path("study.yaml"), {"overrides": overrides})["issues"]
    return [issue for issue in issues if issue["kind"] in ("fault", "doubt")]


@pytest.mark.parametrize(
    ("demand", "sites", "labels"),
    [
        (PLACED.format("Qty", 10, 20), "", ["It is in pallets"]),
        (PLACED.format("pieces", 10, 20), "", ["Pieces on a pallet"]),
        (PLACED.format("Weight", 1000, 2000), "", ["It is in lb", "It is right as read"]),
        (
            PLACED.format("pallets,Status v1.2", "10,Shipped", "20,Cancelled"),
            "",
            ["Keep only the rows marked 'Shipped'", "Do without 'Status v1.2'"],
        ),
        (
            PLACED.format("pallets,date", "10,01/02/2024", "20,11/12/2024"),
            "",
            ["The day comes first", "The month comes first"],
        ),
        (
            PALLETS,
            PLACED.format('fixed_cost,"Capasity"', "5,100", "5,100"),
            ["Read 'Capasity' as capacity", "Do without 'Capasity'"],
        ),
        ("id,lat,lon,pallets\nAnn,48.9,2.4,1\nBob,45.8,4.8,2\n", "", ["Amounts are in EUR"]),
    ],
)
@pytest.mark.slow
def test_each_button_settles_its_issue(tmp_path, demand, sites, labels):
    study = "{roads: great-circle, demand: demand.csv" + ", sites: sites.csv" * bool(sites) + "}"
    for name, text in {"study.yaml": study, "demand.csv": demand, "sites.csv": sites}.items():
        (tmp_path / name).write_text(text, "utf-8")
    issue = issues_of(tmp_path, {})[0]
    choices = {choice["label"]: choice for choice in issue["choices"]}

    assert not SETTING.search(issue["message"])
    for choice in map(choices.__getitem__, labels):
        overrides = {choice["asks"][0]: 100} if choice["asks"] else choice["overrides"]
        assert issue["message"] not in [each["message"] for each in issues_of(tmp_path, overrides)]


def test_a_mended_cell_is_left_alone_once_the_file_has_changed(tmp_path):
    mend = {"row": 3, "column": "pallets", "was": "twenty", "to": 20}
    for cell, total in (("twenty", 30), ("5", 15)):
        (tmp_path / "demand.csv").write_text(PLACED.format("pallets", 10, cell), "utf-8")

        study = geonet.Study({"file": str(tmp_path / "demand.csv"), "corrections": [mend]})

        assert study.demand["demand"].sum() == total


def test_the_users_own_text_is_never_reworded():
    message = "demand.csv, column 'fixed_cost': got 'Set rules.open=x. So'. dc_east is blank."

    assert (plain(message), choices_in(message, (), {})) == (message, [])


def test_a_header_may_hold_any_mark_and_a_list_grows():
    header = "Cost, or so. Net"
    message = (
        f'Odd. To take that, set sites.columns.rent={header}. Otherwise set sites.trust=["x"].'
    )

    choices = choices_in(message, [header], {"sites": {"trust": ["y"]}})

    assert plain(message, [header]) == "Odd."
    assert [each.overrides for each in choices] == [
        {"sites.columns.rent": header},
        {"sites.trust": ["y", "x"]},
    ]


@pytest.mark.parametrize("text", LIKE_STEPS)
def test_quoted_text_makes_no_button_even_if_it_is_not_known(text):
    fault = f"a.csv: '{text}' is there twice. To skip it, set lanes.ignore_unknown_ids."
    doubt = Doubt(f"{text} is far off.", "Set sites.count.")

    assert [each.label for each in choices_in(fault, (), {})] == ["Skip such lanes"]
    assert [each.label for each in choices_in(doubt, (), {})] == ["Number of towns"]
    assert choices_in(f"It is {text!r}, and no number.", (), {}) == []


def all_issues(folder, stored=None, **tables):
    files = {table: f"{table}.csv" for table in tables}
    for table, columns in tables.items():
        pd.DataFrame(columns).to_csv(folder / files[table], index=False)
    (folder / "study.yaml").write_text(json.dumps({"roads": "great-circle", **files}), "utf-8")
    with contextlib.chdir(folder):
        return reading_of(Path("study.yaml"), stored or {})["issues"]


def offered_with(text, issues):
    """The overrides of the buttons beside the messages that show a text."""
    showing = [issue for issue in issues if text in issue["message"]]
    assert showing, issues
    return [choice["overrides"] for issue in showing for choice in issue["choices"]]


@pytest.mark.parametrize("text", LIKE_STEPS)
def test_a_header_or_a_cell_that_reads_like_a_step_is_shown_and_makes_no_button(tmp_path, text):
    bad_cell = TWO | {"pallets": [1, text]}
    as_cell = all_issues(tmp_path, demand=bad_cell, sites=TWO)
    as_header = all_issues(tmp_path, demand=bad_cell | {"pallets": "x"}, sites=TWO | {text: [1, 2]})

    assert offered_with(text, as_cell) in ([], [{"demand.skip_faulty_rows": True}])
    assert offered_with(text, as_header) == [{"sites.ignore": [text]}]


def test_a_site_whose_name_reads_like_a_step_is_shown_and_makes_no_button(tmp_path):
    site = {"id": "new", "name": LIKE_STEPS[0], "lat": 40, "lon": -90, "fixed_cost": 1}

    issues = all_issues(tmp_path, {"sites": [site]}, demand=TWO | {"pallets": 1}, sites=TWO)

    assert offered_with(f"{site['name']} was added", issues) == []


def test_a_carrier_keeps_its_whole_name_and_a_bare_filter_is_no_button(tmp_path):
    rates = {"Carrier": ["J.B. Haul, or Sons Inc.", "Other"], "per_kg": [1, 2]}

    issues = all_issues(tmp_path, demand=TWO | {"pallets": "x"}, sites=TWO, rates=rates)

    assert offered_with("2 carriers", issues) == [
        {"rates.where": {"Carrier": ["J.B. Haul, or Sons Inc."]}},
        {"rates.trust": ["Carrier"]},
    ]
    assert offered_with("the cheaper one is used", issues) == [{"rates.trust": ["per_kg"]}]


@pytest.mark.parametrize(
    ("step", "name", "overrides"),
    [
        ("sites.sheet=Q1. Final", "Q1. Final", {"sites.sheet": "Q1. Final"}),
        ("sites.columns.city=Location", "Location", {"sites.columns.city": "Location"}),
        ('sites.where.a=b=["x"]', "a=b", {"sites.where": {"a=b": ["x"]}}),
        ('sites.ignore=["to.zip"]', "to.zip", {"sites.ignore": ["to.zip"]}),
    ],
)
def test_a_step_takes_the_whole_name_that_its_doubt_quotes(step, name, overrides):
    doubt = Doubt(f"'{name}' is not used.", f"To use it, set {step}. Or do not.")

    assert [each.overrides for each in choices_in(doubt, (), {})] == [overrides]


def messages_in(folder):
    """The sentences in the source, with a table's name for whatever is filled in."""
    for path in sorted(Path(geonet.__file__).parent.glob(f"{folder}/**/*.py")):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        parts = {id(part) for n in nodes if isinstance(n, ast.JoinedStr) for part in n.values}
        parts |= {id(n.value) for n in nodes if isinstance(n, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant | ast.JoinedStr) and id(node) not in parts:
                values = getattr(node, "values", [node])
                text = "".join(
                    str(each.value) if isinstance(each, ast.Constant) else "sites"
                    for each in values
                )
                if text.endswith(".") and " " in text:
                    yield text


@pytest.mark.parametrize("folder", ["study/cells", "study/places", "study/tables", "planning"])
def test_no_message_in_the_source_reaches_the_page_with_a_setting(folder):
    key = re.compile(rf"\b(?:{'|'.join(Settings.model_fields)})\.[a-z]| --[a-z]|`|\w=|\b[Ss]et the")

    assert [words for text in messages_in(folder) if key.search(words := plain(text))] == []

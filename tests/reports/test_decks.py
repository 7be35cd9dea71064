"""Decks state their findings, can be edited, keep names as text, and stay within the slide."""

import io
from itertools import combinations

import openpyxl
import pandas as pd
import pptx
import pytest
from pptx.util import Pt

import geonet
from geonet.reports.framing import off_the_map, without_far_off
from geonet.reports.pages.wording import date_today
from geonet.reports.shared_slides import doubt_slides
from geonet.reports.slides.fitting import fitted, line_count
from tests.planning.random_studies import RandomCase
from tests.reports.studies import bakery, billed, moving
from tests.small_studies import american

AWKWARD = ["=1+1", '<b>"A" & B</b>', "bell\x07", "W" * 90, "a long name " * 20, "東京", "<r>a</r>"]


def deck_of(result, folder, **options):
    result.save(folder, deck=True, **options)
    (path,) = folder.glob("*.pptx")
    deck = pptx.Presentation(path)
    for slide in deck.slides:
        check_layout(slide, deck)
    return deck


def check_layout(slide, deck):
    boxes = [(s.left, s.top, s.left + s.width, s.top + s.height) for s in slide.shapes]
    title = slide.shapes.title.text
    for left, top, right, bottom in boxes:
        assert 0 <= left < right <= deck.slide_width and 0 <= top < bottom <= deck.slide_height
    for one, other in combinations(boxes, 2):
        shared = (min(one[i + 2], other[i + 2]) - max(one[i], other[i]) for i in (0, 1))
        assert min(shared) < Pt(1), title
    assert len({shape.shape_id for shape in slide.shapes}) == len(boxes)


def titles(deck):
    return [slide.shapes.title.text for slide in deck.slides]


def charts(slide):
    return [shape.chart for shape in slide.shapes if shape.has_chart]


def rows(slide):
    tables = [shape.table for shape in slide.shapes if shape.has_table]
    return [[cell.text for cell in row.cells] for table in tables for row in table.rows]


@pytest.mark.slow
def test_titles_state_the_findings_and_charts_hold_the_figures(tmp_path):
    deck = deck_of(geonet.solve(billed().with_scenario("as is", {})), tmp_path, reports=False)

    assert titles(deck)[:6] == [
        "Network study: as is",
        "A network of 2 sites costs $200.00 a year (40.0%) less to run than today's, after "
        "$150.00 spent once",
        "The plan opens 1 site and moves 33% of demand",
        "The plan costs $50.00 less: outbound freight saves $300.00",
        "The model prices today's freight 20.0% below the $500.00 that was paid",
        "The change pays back in 9 months, with a present worth of $648.54 over 5 years",
    ]
    assert "1 doubt about the input could change these figures" in titles(deck)
    bridge = {series.name: series.values for series in charts(deck.slides[3])[0].series}
    assert bridge["Total"] == (500, None, None, None, 450)
    assert bridge["Beneath"] == (None, 200, 200, 300, None)
    assert charts(deck.slides[5])[0].series[0].values == (50, 250, 450, 650, 850)
    for slide in deck.slides:
        assert any(date_today() in each.text_frame.text for each in slide.placeholders)


@pytest.mark.slow
def test_forty_sites_with_awkward_names(tmp_path):
    ids = [f"s{number}" for number in range(40)]
    names = [AWKWARD[number % len(AWKWARD)] for number in range(40)]
    study = geonet.Study(
        pd.DataFrame({"id": ids, "demand": range(90, 50, -1), "current_site": ids}).assign(
            id=lambda table: "c" + table["id"], freight_paid=100
        ),
        pd.DataFrame({"id": ids, "name": names, "fixed_cost": 10}),
        lanes=pd.DataFrame({"origin": ids, "destination": [f"c{i}" for i in ids], "unit_cost": 1}),
        name=" ".join(AWKWARD),
    )

    deck = deck_of(geonet.solve(study), tmp_path, reports=False)

    listed = [rows(s)[1:] for s in deck.slides if "largest of 40" in s.shapes.title.text]
    assert len(listed) > 1 and sum(map(len, listed)) == 40
    assert listed[0][1][0].endswith(AWKWARD[1])
    assert sum(" handles " in title for title in titles(deck)) == 40
    data = charts(deck.slides[4])[0].part.chart_workbook.xlsx_part.blob
    cell = openpyxl.load_workbook(io.BytesIO(data)).active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_maps_are_sharp_and_distances_are_in_the_studys_unit(tmp_path):
    deck = deck_of(geonet.solve(american(rules={"site_count": 1})), tmp_path, reports=False)

    pictures = [s for slide in deck.slides for s in slide.shapes if hasattr(s, "image")]
    assert len(pictures) == 2
    for picture in pictures:
        width, height = picture.image.size
        assert width / picture.width.inches > 280
        assert width / height == pytest.approx(picture.width / picture.height, rel=0.01)
    assert any(title.endswith(" mi") for title in titles(deck))


def test_plants_have_a_slide(tmp_path):
    deck = deck_of(geonet.solve(bakery()), tmp_path, reports=False)
    assert "Goods come from 2 of the 3 plants and ports" in titles(deck)


@pytest.mark.parametrize("seed", [5, 34, 52])
@pytest.mark.slow
def test_mixed_features_fit_their_slides(seed, tmp_path):
    deck_of(geonet.solve(RandomCase(seed).study()), tmp_path, reports=False)


@pytest.mark.slow
def test_a_comparison_never_calls_less_demand_a_saving(tmp_path):
    scenarios = {"slump": {"scale.demand": 0.1}, "none": {"rules.site_count": 0}}
    scenarios |= {name: {"rules.site_count": 1} for name in AWKWARD}

    deck = deck_of(geonet.compare(moving(scenarios=scenarios)), tmp_path)

    assert titles(deck)[1].startswith("For the same demand, “base” costs least: $450.00")
    assert len(rows(deck.slides[1])) == 1 + 4 + len(AWKWARD)
    assert rows(deck.slides[-1])[1][1].startswith("none: No plan")


def test_a_deck_is_written_only_when_asked_for_and_never_left_stale(tmp_path):
    plan = geonet.solve(moving())
    plan.save(tmp_path, reports=False, deck=True)
    plan.save(tmp_path, reports=False)
    assert not (tmp_path / "plan.pptx").exists()


@pytest.mark.parametrize("text", AWKWARD)
def test_text_is_shrunk_and_then_shortened_to_fit(text):
    shown, size = fitted(text, range(20, 14, -1), 200, 40)
    assert line_count(shown, size, 200) * size * 1.22 <= 40
    assert shown.endswith("…") == (len(text) > 50)


@pytest.mark.parametrize(
    ("note", "shown"),
    [
        ("/home/me/data/a.csv, row 2: odd", "a.csv, row 2: odd"),
        ("C:\\Users\\me\\a.xlsx: odd", "a.xlsx: odd"),
        ("../data/a.csv: odd", "a.csv: odd"),
        ("It costs $/0.5 t, or 1/2.5 of https://a.test/b.csv", None),
    ],
)
def test_slides_name_files_without_their_folders(note, shown):
    (slide,) = doubt_slides([], [note])
    assert slide.columns[0][0].rows[0][1] == (shown or note)


@pytest.mark.parametrize(("demand", "remark"), [(1, "1 small, distant customer"), (100, "")])
def test_only_a_small_island_is_left_off_a_map(demand, remark):
    customers = pd.DataFrame({"lat": [41, 34, 21], "lon": [-74, -118, -158]})
    customers["demand"] = [1000, 1000, demand]
    said = off_the_map(customers, without_far_off(customers, customers[:1]))
    assert said == f"Off the map: {remark}." * bool(remark)

"""Floor plans show what their designs state, to scale."""

from itertools import combinations
from xml.etree import ElementTree

import pytest

from geonet.reports.pages.blocks import Page
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording
from geonet.reports.site_design.blocks import design_blocks
from geonet.reports.site_design.floor_plan import floor_plan
from geonet.study.settings.warehouse import SiteBrief, WarehouseSettings
from geonet.warehouse.design import design_site
from geonet.warehouse.prices import LocalPrices

NAMES = ["</svg><script>throw 1</script>", "a`b ${x} {{ x }}", 'C:\\2019 "=1+1" &amp;']
BRIEF = SiteBrief(
    tenants=[
        {"name": name, "aisle_length_m": 400, "picks_per_tour": 8, "share": 0.1} for name in NAMES
    ],
    container_yard={"share": 0.3, "container_cost": 300, "crane_cost": 50_000},
    products=[{"name": "All", "count": 900, "order_cost": 60}],
    ownership={"limit_sqft": 50_000},
)


def designed(pallets, brief=None):
    return design_site(pallets, LocalPrices(6.0, 40_000.0), WarehouseSettings(), brief)


def counts(svg, what):
    return [int(part.get(f"data-{what}")) for part in svg.findall(f".//*[@data-{what}]")]


@pytest.mark.parametrize("brief", [None, BRIEF], ids=["plain", "with a brief"])
@pytest.mark.parametrize("pallets", [0, 300, 20_000, 207_000, 1.5e6, 6e6, 1e9])
def test_the_drawn_racks_doors_and_containers_are_the_stated_ones(pallets, brief):
    design = designed(pallets, brief)
    text = floor_plan(design, metric=False)
    svg = ElementTree.fromstring(text)
    assert sum(counts(svg, "positions")) == design.hall.positions
    assert sum(counts(svg, "doors")) == design.hall.doors
    assert 25 * sum(counts(svg, "containers")) == (design.yard.capacity_pallets if brief else 0)
    assert len(text) < 90_000


@pytest.mark.parametrize("pallets", [300, 207_000, 1.5e6])
def test_each_rack_covers_the_floor_that_its_positions_need(pallets):
    svg = ElementTree.fromstring(floor_plan(designed(pallets), metric=True))
    px_per_inch = float(svg.get("data-px-per-m")) * 0.0254
    for rack in svg.findall(".//*[@data-positions]"):
        bays = float(rack.get("width")) * float(rack.get("height")) / px_per_inch**2 / (100 * 51)
        assert 10 * bays == pytest.approx(int(rack.get("data-positions")), rel=2e-3)


@pytest.mark.parametrize(
    ("metric", "shown", "absent"),
    [(False, "656 ft: 32 aisles at 20.5 ft", " m<"), (True, "199.9 m: 32 aisles at 6.25 m", " ft")],
)
def test_dimensions_follow_the_area_unit(metric, shown, absent):
    text = floor_plan(designed(207_000), metric=metric)
    assert shown in text
    assert absent not in text


@pytest.mark.parametrize("area_unit", ["sqft", "m2"])
def test_the_cost_sheet_adds_up_as_printed(area_unit):
    def value(cell):
        return float(cell.split()[0].strip("$%").replace(",", "")) / (100 if "%" in cell else 1)

    design = designed(207_000, BRIEF)
    sheet = design_blocks(design, Wording(area_unit=area_unit))[2].blocks[0]
    amounts = [value(row[4]) for row in sheet.rows]
    assert value(sheet.total[4]) == round(sum(design.costs.values()))
    assert sum(amounts) == pytest.approx(value(sheet.total[4]), abs=len(amounts) / 2)
    for _, _, quantity, rate, amount in (row for row in sheet.rows if row[2]):
        # Quantities keep three figures.
        assert value(quantity) * value(rate) == pytest.approx(value(amount), rel=0.006)


@pytest.mark.parametrize(
    ("pallets", "brief"), [(300, None), (1.5e6, None), (5000, BRIEF), (1.5e6, BRIEF)]
)
def test_lettering_is_legible_and_names_are_as_typed(page, tmp_path, pallets, brief):
    blocks = design_blocks(designed(pallets, brief), Wording())
    write_page(Page(title="Site", kind="Site", blocks=blocks), tmp_path / "site.html")
    page.goto((tmp_path / "site.html").as_uri())
    plan = page.get_by_label("Floor plan")
    measure = "all => all.map(each => each.getBoundingClientRect().toJSON())"
    (frame,), labels = plan.evaluate_all(measure), plan.locator("text").evaluate_all(measure)

    for label in labels:
        assert max(label["height"], label["width"]) >= 11
        assert frame["left"] <= label["left"] < label["right"] <= frame["right"]
        assert frame["top"] <= label["top"] < label["bottom"] <= frame["bottom"]
    for a, b in combinations(labels, 2):
        across = min(a["right"], b["right"]) - max(a["left"], b["left"])
        down = min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])
        assert min(across, down) < 3  # A line's box is a little taller than its letters.
    for name in NAMES if brief else []:
        assert name in plan.text_content()
        assert f"Picking for {name}" in page.inner_text("main")
    page.set_viewport_size({"width": 375, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 375

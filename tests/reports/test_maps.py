"""Maps in Chromium and as pictures. The `page` fixture fails on any outside request."""

import io
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect

import geonet
from geonet.analysis.footprint import Footprint
from geonet.core.errors import InputError
from geonet.planning.solve import solve_study
from geonet.reports.maps import flows
from geonet.reports.maps.backdrop import borders
from geonet.reports.maps.colours import site_colours
from geonet.reports.maps.comparison import comparison_map
from geonet.reports.maps.folium_map import plan_map, plan_scene
from geonet.reports.maps.geometry import View
from geonet.reports.maps.lettering import box_of
from geonet.reports.maps.marks import Label
from geonet.reports.maps.png import plan_png
from geonet.reports.maps.still import territory_drawing, territory_map
from tests.reports.studies import moving
from tests.small_studies import CITIES, SITES, american, on_a_line

AWKWARD = ['O\'Neil "& Co"', "</script><b>x", "{{ 7*7 }} {% x", "Łódź $a_{b$ 東京", "`${x}` \\"]
PHONE = {"width": 375, "height": 700}


@pytest.fixture(scope="module")
def plan():
    """East and west serve two products over two years, from one works."""
    return solve_study(
        american(
            demand=[
                {"id": name, "lat": lat, "lon": lon, "product": product, "demand": demand * share}
                for name, (lat, lon, demand) in CITIES.items()
                for product, share in (("tea", 1), ("jam", 0.5 * (name == "Boston")))
            ],
            sites=[
                {"id": name, "lat": lat, "lon": lon, "fixed_cost": 1000}
                for name, (lat, lon) in SITES.items()
            ],
            plants=[{"id": "works", "lat": 36, "lon": -90}, {"id": "far", "lat": 30, "lon": -103}],
            transport={"inbound_modes": ["truckload"], "outbound_modes": ["ltl"]},
            periods={"length": "year", "count": 2},
            rules={"open": ["east", "west"], "site_count": 2},
        )
    )


@pytest.fixture(scope="module")
def pair():
    """Opening `middle` as well takes Chicago, Dallas and Denver from the coasts."""
    return [
        solve_study(american(rules={"open": sites, "site_count": len(sites)}))
        for sites in (["east", "west"], ["east", "middle", "west"])
    ]


def plan_of(places, **settings):
    """An open site at each customer."""
    rows = [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in places.items()]
    demand, rules = [row | {"demand": 1000} for row in rows], {"open": list(places)}
    sites = [row | {"fixed_cost": 1} for row in rows]
    return solve_study(american(demand=demand, sites=sites, rules=rules, **settings))


@pytest.fixture
def show(page, tmp_path):
    def show(drawn):
        html = drawn if isinstance(drawn, str) else plan_map(drawn).get_root().render()
        (tmp_path / "map.html").write_text(html, encoding="utf-8")
        page.goto((tmp_path / "map.html").as_uri())

    return show


def names_on(page):
    label = page.get_by_role("img", name="Map showing").get_attribute("aria-label")
    return set(label.removeprefix("Map showing ").split("; "))


def search(page, text):
    page.get_by_label("Search the map").fill(text)
    page.keyboard.press("Enter")


def saved_png(page):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save as PNG").click()
    return Image.open(io.BytesIO(download.value.path().read_bytes()))


def has_colour(image, colour):
    return (np.asarray(image.convert("RGB")) == list(bytes.fromhex(colour[1:]))).all(axis=2).any()


def test_a_sites_colour_does_not_depend_on_what_else_is_open(pair):
    sites = pair[0].sites
    everything = site_colours(sites.assign(open=True))

    assert len(set(everything.values())) == len(sites)
    for site in sites["id"]:
        alone = sites.assign(open=sites["id"] == site).iloc[::-1]
        assert site_colours(alone) == {site: everything[site]}
    assert plan_scene(pair[1]).colours.items() <= everything.items()


def test_neighbours_differ_and_a_site_added_last_changes_no_colour():
    lat, lon = np.divmod(np.arange(100), 10)
    grid = pd.DataFrame({"id": [f"s{n}" for n in range(100)], "lat": lat, "lon": lon, "open": True})
    grid["position"] = grid.index
    colours = site_colours(grid)
    added = pd.DataFrame(
        [{"id": "A new one", "lat": 4.5, "lon": 4.5, "open": True, "position": 100}]
    )

    for a, b in combinations(grid.itertuples(), 2):
        assert colours[a.id] != colours[b.id] or np.hypot(a.lat - b.lat, a.lon - b.lon) > 2
    assert colours.items() < site_colours(pd.concat([added, grid])).items()


def test_national_borders_are_told_from_coasts_and_state_lines():
    national, inner = map(shapely.union_all, borders(View(5, 46, 16, 56, ("DE",)), 0))
    strasbourg, rostock, ulm = shapely.points([(7.8, 48.57), (12.1, 54.18), (10, 48.4)])

    assert national.distance(strasbourg) < 0.1 < inner.distance(strasbourg)
    assert inner.distance(ulm) < 0.1 < national.distance(ulm)
    assert min(national.distance(rostock), inner.distance(rostock)) > 0.5


def test_a_still_map_names_places_without_overlaps(plan):
    drawing = territory_drawing(plan.customers, plan.sites, site_colours(plan.sites), (360, 640))
    labels = [mark for mark in drawing.marks if isinstance(mark, Label)]

    assert {"east", "west", "TEXAS", "Houston"} <= {label.text for label in labels}
    for a, b in combinations([shapely.box(*box_of(label)) for label in labels], 2):
        assert not a.intersects(b)


@pytest.mark.parametrize("apart", [0, 0.05])
def test_a_site_with_one_customer_is_shown_among_towns(apart):
    site = {"id": "depot", "lat": 41.5, "lon": -101.3}
    plan = solve_study(
        american(demand=[site | {"id": "shop", "lat": 41.5 + apart, "demand": 9}], sites=[site])
    )
    (south, _), (north, _) = plan_scene(plan).data["bounds"]

    assert "North Platte" in territory_map(plan.customers, plan.sites, {})
    assert north - south == pytest.approx(3)


def test_a_png_has_the_size_asked_for_and_the_sites_colours(plan):
    colours = site_colours(plan.sites)
    whole = Image.open(io.BytesIO(plan_png(plan, 1001, aspect=16 / 9)))
    one = Image.open(io.BytesIO(plan_png(Footprint.of(plan), 800, site="west")))

    assert (whole.size, one.width) == ((1001, 563), 800)
    assert all(has_colour(whole, colour) for colour in colours.values())
    assert has_colour(one, colours["west"]) and not has_colour(one, colours["east"])
    assert plan_png(solve_study(on_a_line())) is None
    for wrong in ({"width": 0}, {"aspect": 0}, {"site": "ohio"}):
        with pytest.raises(InputError):
            plan_png(plan, **wrong)


def test_zooming_to_a_town_brings_out_smaller_ones(plan, page, show):
    show(plan)
    assert names_on(page) & {"TEXAS", "Peoria", "Davenport"} == {"TEXAS"}

    search(page, "peoria il")

    assert {"Peoria", "Davenport"} <= names_on(page)
    search(page, "bosto")
    expect(page.locator(".leaflet-popup")).to_contain_text("Served byeast")
    page.get_by_label("Search the map").fill("zzzz")
    expect(page.locator(".found")).to_have_text("Nothing on this map has that name.")


def test_a_site_shows_its_customers_inbound_flows_and_drive_times(plan, page, show):
    show(plan)
    page.get_by_title("west").click()

    card, own = page.locator(".chosen"), plan.customers.query("site == 'west'")
    rows = dict(text.split("\n") for text in card.locator(".row").all_inner_texts())
    assert {name: rows[name] for name in own["id"]} == {
        name: f"{2 * CITIES[name][2]:,}" for name in own["id"]
    }
    assert rows["far, by truckload"] == f"{own['demand'].sum():,.0f}"
    nearest = card.locator(".key").first.inner_text().split()  # up to 6 h 60%
    share = own.loc[own["duration_h"] <= float(nearest[2]), "demand"].sum() / own["demand"].sum()
    assert nearest[-1] == f"{share:.0%}"
    page.keyboard.press("Escape")
    expect(card).to_have_count(0)


@pytest.mark.slow
def test_filters_are_offered_only_where_there_is_a_choice(plan, pair, page, show):
    show(plan)
    east = page.locator(".key", has_text="east").locator(".value")
    page.get_by_label("Product").select_option("jam")
    expect(east).to_have_text("4,000")
    page.get_by_label("Year").select_option("Year 2")
    expect(east).to_have_text("2,000")
    page.get_by_label("Mode").select_option("truckload")  # Only inbound freight goes that way.
    expect(east).to_have_text("0")

    show(pair[0])
    expect(page.locator(".panel select")).to_have_count(0)


def test_too_many_flows_cost_a_filter_but_no_quantity(plan, monkeypatch):
    monkeypatch.setattr(flows, "_MOST_ROWS", 12)
    data = plan_scene(plan).data["plans"][0]["flows"]

    assert "year" in data["dropped"] and "year" not in data["choices"]
    assert sum(data["deliveries"]["quantity"]) == pytest.approx(plan.customers["demand"].sum())


def test_hubs_closed_plants_and_flows_between_facilities(plan, page, show):
    first = plan.flows.iloc[0].to_dict()
    plants = plan.plants.set_index("id")
    plants.loc["works", ["open", "closes_in"]] = True, 2
    plants.loc["far", "open"] = False
    keys = ("origin", "origin_type", "destination", "destination_type", "mode", "quantity")
    moves = [
        ("east", "site", "west", "site", "rail", 7),
        ("far", "plant", "works", "plant", "rail", 9),
    ]
    moves = pd.DataFrame([first | dict(zip(keys, move, strict=True)) for move in moves])
    changed = replace(
        plan,
        plants=plants.reset_index(),
        sites=plan.sites.assign(delivers=plan.sites["id"] != "east"),
        flows=pd.concat([plan.flows, moves], ignore_index=True),
    )
    show(changed)

    expect(page.locator(".site.hub")).to_have_attribute("title", "east")
    expect(page.locator(".plant.rejected")).to_have_attribute("title", "far")
    page.get_by_title("east").click()
    expect(page.locator(".chosen")).to_contain_text("To other facilities, in palletswest, by rail7")
    page.get_by_title("works").click()
    expect(page.locator(".chosen")).to_contain_text("Inbound, in palletsfar, by rail9")
    page.get_by_label("Year").select_option("Year 2")
    expect(page.locator(".plant.rejected")).to_have_count(2)
    assert plan_png(changed, 400)


def test_awkward_names_stay_text(page, show):
    places = dict(zip(AWKWARD, SITES.values(), strict=False))
    plan = plan_of(places, name=" ".join(AWKWARD))
    show(plan)
    for name in AWKWARD:
        search(page, name)
        expect(page.locator(".chosen strong")).to_have_text(name)
        expect(page.locator(".chosen .row span").first).to_have_text(name)
    search(page, "lodz $")
    expect(page.locator(".chosen strong")).to_have_text(AWKWARD[3])
    assert saved_png(page).width >= 2400

    show(comparison_map(plan, Footprint.of(plan), AWKWARD[1:3]))
    expect(page.locator("h1")).to_have_text(f"{AWKWARD[1]} against {AWKWARD[2]}")
    show(f'<meta charset="utf-8">{territory_map(plan.customers, plan.sites, {})}')
    assert set(page.locator("svg title").all_text_contents()) == set(AWKWARD)
    assert plan_png(plan, 400)


def test_a_network_across_the_180th_meridian_stays_together(page, show):
    places = {"Auckland": (-36.85, 174.76), "Suva": (-18.14, 178.44), "Apia": (-13.83, -171.76)}
    plan = plan_of(places, plants=[{"id": "works", "lat": -33.9, "lon": 151.2}])
    data = plan_scene(plan).data
    (_, west), (_, east) = data["bounds"]
    lon = np.cumsum(data["plans"][0]["routes"]["supply"]["steps"][::2]) / data["scale"]

    assert (west, east) == pytest.approx((151.2, 188.24))
    assert (lon.min(), lon.max()) == pytest.approx((west, east), abs=0.01)
    show(plan)
    left = [page.get_by_title(name).bounding_box()["x"] for name in places]
    assert 0 < left[0] < left[1] < left[2] < 1100


def test_the_whole_network_fits_a_phone_and_one_printed_page(plan, page, show):
    page.set_viewport_size(PHONE)
    show(plan)
    panel = page.locator(".panel").bounding_box()
    for marker in page.locator(".site, .plant").all():
        box = marker.bounding_box()
        assert 0 < box["x"] < PHONE["width"] - box["width"]
        assert panel["y"] + panel["height"] < box["y"] < PHONE["height"]

    search(page, "Seattle")  # Print shows it all, wherever the reader has gone.
    assert b"/Count 1\n" in page.pdf(prefer_css_page_size=True)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 1000, "height": 700})
    sheet = Image.open(io.BytesIO(page.locator(".sheet").screenshot()))
    above_the_legend = sheet.crop((0, 0, sheet.width, int(0.8 * sheet.height)))
    assert all(has_colour(above_the_legend, each) for each in site_colours(plan.sites).values())


def test_a_file_says_why_it_has_no_street_map_and_takes_other_tiles(pair, page, show):
    show(pair[0])
    page.get_by_label("Street map").check()
    expect(page.locator(".tiles")).to_contain_text("refuses pages opened from a file")

    page.route("https://tiles.invalid/**", lambda route: route.fulfill(status=404))
    for address, answer in (("{key}", "starts with https"), ("{z}/{x}/{y}", "did not arrive")):
        page.get_by_label("Tile address").fill(f"https://tiles.invalid/{address}")
        page.keyboard.press("Enter")
        expect(page.locator(".tiles")).to_contain_text(answer)


@pytest.mark.slow
def test_two_plans_under_a_swipe_and_side_by_side(pair, page, show):
    show(comparison_map(*pair, ("Today", "Three sites")))
    before, after = (page.locator(f".{side} .site[title=west]") for side in ("before", "after"))
    assert "3 customers change site, with 32.0% of demand" in page.locator("header").inner_text()
    assert before.bounding_box()["y"] == pytest.approx(after.bounding_box()["y"], abs=8)
    assert before.locator("i").get_attribute("style") == after.locator("i").get_attribute("style")

    page.get_by_role("slider").press("Home")
    page.locator(".after .site[title=middle]").click()  # It is no longer covered.
    expect(page.locator(".chosen")).to_contain_text("3 customers")
    page.get_by_role("button", name="Side by side").click()
    assert after.bounding_box()["x"] - before.bounding_box()["x"] == pytest.approx(1366 / 2, abs=8)
    page.get_by_label("Show the whole network").click()
    page.get_by_text("Search and layers").click()
    assert has_colour(saved_png(page), site_colours(pair[1].sites)["middle"])


def test_a_plan_with_opening_costs_is_not_captioned_as_yearly():
    plan = solve_study(moving())
    html = comparison_map(plan.today, plan)
    assert "$500.00 a year" in html and "$450.00 in the first year" in html


def test_plans_in_two_currencies_are_not_compared(pair):
    footprint = Footprint.of(pair[0])
    with pytest.raises(InputError, match="EUR and USD"):
        comparison_map(
            footprint, replace(footprint, summary=footprint.summary | {"currency": "EUR"})
        )


def test_a_map_of_every_county_is_a_few_megabytes():
    study = american(demand={"shipped": "counties", "total": 1e6}, solver={"gap": 0.05})
    assert len(geonet.solve(study).map().get_root().render().encode()) < 3e6

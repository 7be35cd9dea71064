"""The planning page in Chromium, on a study costed by hand. test_week.py has the whole of it."""

import pytest
from playwright.sync_api import expect

from tests.service.browsing import (
    PATIENCE,
    analysis,
    as_files,
    look,
    press,
    set_rules,
    settled,
    shows,
    step,
    unfold,
)
from tests.service.serving import DEMAND, FILES, SAVED_STUDY, SITES, STUDY, Service

ODD_NAME = "<img src=x onerror=alert(1)> ${x}"
AMERICAN = {
    "demand.csv": "id,city,state,pallets\nAnn,Dallas,TX,900\nBob,Reno,NV,800\nCy,Tampa,FL,700\n",
    "sites.csv": "id,city,state,fixed_cost,capacity\nold,Tampa,FL,123456,5000\n",
}


@pytest.fixture
def page(page):
    page.set_default_timeout(PATIENCE)
    return page


def solved(page, service, files=FILES):
    """The best network among the study's own sites."""
    page.goto(f"{service.url}/#{service.upload(files)['id']}/plan")
    page.get_by_label("Also weigh").uncheck()
    press(page, "Find the best network")
    return settled(page, "Best network")


def add_site(page, name, **figures):
    press(page, "Add a site by town")
    for label, value in {"Name": name, **figures}.items():
        page.locator("#site-form").get_by_label(label).fill(str(value))
    press(page, "Add the site")
    return settled(page, f"{name} added")


@pytest.mark.slow
def test_from_upload_through_the_map_to_the_report(page, service):
    sites = SITES.replace("id,", "id,name,").replace("west,", f"west,{ODD_NAME},")
    files = {"demand.csv": DEMAND.replace("demand", "Moves")}
    files["sites.csv"] = sites.replace("east,", "east,East,")
    page.goto(service.url)
    page.set_input_files("#files", as_files(FILES | files))
    shows(page, "#findings", "Say below which of them it is")
    page.get_by_label("Read Moves of demand as").select_option("demand")
    press(page, "Continue to the plan")
    page.get_by_label("Also weigh").uncheck()
    press(page, "Find the best network")
    assert "2 sites serve 20 units for $200.00" in settled(page, "Best network")

    page.get_by_title(ODD_NAME).click()
    press(page, "Force closed")
    assert f"Closes {ODD_NAME}. 1 customer" in settled(page, f"{ODD_NAME} forced closed")
    assert page.locator("main img[src=x]").count() == 0
    page.locator("#map").click(position={"x": 300, "y": 150})
    press(page, "Add and force open")
    shows(page, "#answer", "Opens New site 1.")

    with page.expect_popup() as report:
        page.get_by_role("link", name="Read the report").click()
    report.value.locator("a[href='sites/east.html']").first.click()
    shows(report.value, "h1", "East")
    page.reload()
    shows(page, "#changes", "New site 1 added, forced open")


@pytest.mark.slow
def test_the_curve_has_the_sites_that_were_added(page, service):
    solved(page, service)
    answer = add_site(page, "Free", Latitude=0, Longitude=30, Fixed=0)

    assert "for $100.00" in answer
    curve = analysis(page, "Cost by number of sites")
    expect(curve.locator(".lead")).to_contain_text("$100.00")
    expect(curve.locator("main")).not_to_contain_text("Unlike the plan")


@pytest.mark.slow
def test_a_freight_rate_shows_in_whichever_unit_is_chosen(page, service):
    solved(page, service)
    set_rules(page, Flat_freight=2)
    settled(page, "Freight at $2 a unit-km")

    step(page, "Data")
    page.get_by_label("Distances are in").select_option("mi")
    shows(page, "#decisions", "Distances are in miles")
    step(page, "Scenarios")

    shows(page, "#changes", "Freight at $3.219 a unit-mi")
    expect(page.get_by_label("Flat freight rate, $ a unit-mi")).to_have_value("3.21869")


@pytest.mark.slow
def test_differences_are_from_the_reference_and_never_from_the_plan_before(page, service):
    solved(page, service)
    set_rules(page, Number_of_sites=1)
    assert "Against Best network: It costs $1,012" in settled(page, "1 site")
    press(page, "Undo: 1 site")
    shows(page, "#answer", "Against Best network: The plan is the same.")

    set_rules(page, Number_of_sites=1)
    shows(page, "#answer", "more")
    step(page, "Compare")
    shows(page, "#compare-status", "“1 site” costs $1,012 more")
    step(page, "Scenarios")
    press(page, "Pin as the reference")
    shows(page, "#pin", "This is the reference")
    page.locator("#scenarios").get_by_text("Best network").click()
    shows(page, "#answer", "Against 1 site: It costs $1,012 (83.50%) less")
    step(page, "Compare")
    shows(page, "#compare-status", "“Best network” costs $1,012 less")


@pytest.mark.slow
def test_an_added_site_has_local_costs_and_every_site_keeps_its_colour(page, service):
    def colour():
        return page.locator("#sites tr", has_text="old").locator(".swatch").get_attribute("style")

    solved(page, service, AMERICAN)
    before = colour()
    page.get_by_label("Force old").select_option("open")
    settled(page, "old forced open")
    press(page, "Add a site by town")
    page.get_by_label("Town", exact=True).fill("reno")
    page.locator("#site-form").get_by_role("button", name="Reno, NV").click()
    page.get_by_label("It must be open").check()
    press(page, "Add the site")

    shows(page, "#notes", "with the rent and wages of Washoe County, NV")
    expect(page.locator("#costs tr", has_text="Fixed site cost")).to_contain_text("$123,456")
    shows(page, "#costs", "Labour")
    assert colour() == before


@pytest.mark.parametrize(
    ("files", "verdict"),
    [
        (
            {"sites.csv": "id,lat,lon\nwest,0,30\n", "study.yaml": f"{STUDY}format_version: 1"},
            "mend",
        ),
        ({"sites.csv": "id,lat,lon,fixed cost,capacity\nwest,0,30,1,5\n"}, "no plan can meet"),
    ],
)
@pytest.mark.slow
def test_a_study_that_would_be_refused_is_not_called_ready(page, service, files, verdict):
    page.goto(f"{service.url}/#{service.upload(FILES | files)['id']}/data")

    shows(page, "#data-status", verdict)
    look(page, f"not-ready-{verdict[:2]}")
    page.get_by_label("Fixed cost of west").fill("10")
    page.get_by_label("Capacity of west").fill("20")
    page.keyboard.press("Tab")
    shows(page, "#data-status", "Ready to solve")


@pytest.mark.slow
def test_an_analysis_says_why_its_best_network_is_not_the_plans(page, service):
    solved(page, service)
    set_rules(page, Number_of_sites=1)
    settled(page, "1 site")

    curve = analysis(page, "Cost by number of sites")

    expect(curve.locator("main")).to_contain_text("The plan has a rule on the number of sites")


@pytest.mark.slow
def test_a_comparison_shows_each_scenarios_own_service_target(page, service):
    solved(page, service)
    unfold(page, "Service has a target")
    page.get_by_label("Within", exact=True).fill("37")
    press(page, "Set the target")
    settled(page, "95% of demand within 37 km")

    step(page, "Compare")

    shows(page, "#targets", "37 km")


@pytest.mark.slow
def test_scenarios_of_one_name_are_told_apart_in_a_comparison(page, service):
    study = service.upload(FILES)["id"]
    for at, rate in enumerate((1, 2, 3)):
        overrides = {"rules.site_count": 1, "transport.rate_per_unit_km": rate}
        scenario = {"name": "Same", "question": {"overrides": overrides}}
        service.ask("PUT", f"/v1/studies/{study}/scenarios/s{at}", json=scenario)
    page.goto(f"{service.url}/#{study}/compare")

    press(page, "Same (3)")

    shows(page, "#bridge", "$3,436")  # 100 + 3 x 10 units x one degree
    look(page, "same-names")


def test_a_released_stores_study_opens_with_its_runs(page, saved_store):
    with Service(saved_store) as service:
        page.goto(f"{service.url}/#{SAVED_STUDY}/plan")
        unfold(page, "Earlier runs")
        shows(page, "#runs", "Both sites")
        press(page, "Make Both sites a scenario")
        assert "for $200.00" in settled(page, "Both sites")
        press(page, "Add 1 scenario from the study file")
        shows(page, "#scenarios", "1 site, $1.21K")
        page.goto("about:blank")


def tab_to(page, selector):
    for _ in range(80):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus").count():
            return
    pytest.fail(f"Tab never reaches {selector}")


@pytest.mark.slow
def test_what_ifs_work_from_the_keyboard_on_a_phone(page, service):
    page.set_viewport_size({"width": 390, "height": 800})
    study = service.upload(FILES | {"study.yaml": f"{STUDY}estimate_abroad: false"})
    page.goto(f"{service.url}/#{study['id']}/plan")
    page.get_by_label("Also weigh").press("Space")
    tab_to(page, "[name=count]")
    page.keyboard.type("1\n")
    assert "1 site serves" in settled(page, "Best network")

    tab_to(page, "#map")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Add as a candidate")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    assert "Opens New site 1." in settled(page, "New site 1 added, forced open")

    tab_to(page, ".site[title=east]")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Force open")).to_be_focused()
    page.keyboard.press("Enter")
    shows(page, "#failure", "No plan")  # Two sites are forced open, and one is allowed.
    page.get_by_role("button", name="Allow 2 sites").press("Enter")
    shows(page, "#answer", "2 sites serve")
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

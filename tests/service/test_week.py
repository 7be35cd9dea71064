"""A planner's whole week in Chromium, from the file to the slides."""

import zipfile

import openpyxl
from playwright.sync_api import expect

from tests.service.browsing import (
    DESKTOP,
    PATIENCE,
    SETTING,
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
from tests.service.orders import AWKWARD, week_files

CHICAGO, ATLANTA, NEWARK, RENO = AWKWARD
GROWTH = 'Texas <i>boom</i> & "more"'


def test_the_whole_week(page, service):
    page.set_default_timeout(PATIENCE)
    page.set_viewport_size(DESKTOP)
    page.goto(service.url)
    for day in (settle_the_data, see_today, find_the_best, ask_what_if, compare, take_away):
        day(page)
    bring_a_newer_file(page)
    assert page.locator("main :is(b, i):text-matches('^(Atlanta|boom)$')").count() == 0


def settle_the_data(page):
    look(page, "0-start")
    page.set_input_files("#files", as_files(week_files()))
    shows(page, "#data-status", "4 problems to mend")
    expect(page.locator("#confirm")).to_be_disabled()
    look(page, "1-faults")

    page.get_by_label("Pallets in row 12", exact=True).fill("12")
    press(page, "Mend row 12")
    shows(page, "#data-status", "3 problems to mend")
    press(page, "Leave out the faulty rows")
    shows(page, "#findings", "faulty rows are left out, 3 of 4,000")
    press(page, "Do without 'Audit score v1.2, final'")
    shows(page, "#data-status", "Ready to solve.")

    page.get_by_label(f"To close of {RENO}").fill("40000")
    page.keyboard.press("Tab")
    shows(page, "#decisions", f"{RENO} is edited")
    look(page, "1-ready")


def see_today(page):
    press(page, "See today's network")
    assert "Today, 4 sites serve" in settled(page, "Today")
    off = page.locator("#bills tfoot td").last.inner_text()
    assert abs(float(off.replace("\N{MINUS SIGN}", "-").rstrip("%"))) < 3
    shows(page, "#bills", NEWARK)
    shows(page, "#results", "Read the report")
    look(page, "2-today")


def find_the_best(page):
    page.locator("#find").get_by_label(CHICAGO).check()
    press(page, "Find the best network")
    answer = settled(page, "Best network")
    assert answer.startswith("Against Today: It costs") and "less. Opens" in answer
    shows(page, "#changes", f"{CHICAGO} forced open")
    shows(page, "#case", "Payback")
    shows(page, "#results", "Read the report")
    look(page, "3-best")


def ask_what_if(page):
    unfold(page, "Demand or costs change")
    page.get_by_label("By, in %").fill("30")
    page.get_by_label("Applies to").select_option(label="Some states")
    page.locator("#percent").get_by_label("TX").check()
    press(page, "Apply the change")
    assert "higher" in settled(page, "Demand +30% for TX")
    page.get_by_label("Name of the scenario").fill(GROWTH)
    page.keyboard.press("Enter")
    for what, percent in (("Fuel prices", "20"), ("Rents", "-10")):
        page.get_by_label("What changes").select_option(label=what)
        page.get_by_label("By, in %").fill(percent)
        press(page, "Apply the change")
        shows(page, "#changes", what)
        settled(page, GROWTH)

    press(page, "Add a site by town")
    page.get_by_label("Town", exact=True).fill("denv")
    page.locator("#site-form").get_by_role("button", name="Denver, CO").click()
    page.locator("#site-form").get_by_label("Name").fill("Mile High 3PL")
    page.locator("#site-form").get_by_label("Rent").fill("7.5")
    page.get_by_label("It must be open").check()
    look(page, "4-site")
    press(page, "Add the site")
    shows(page, "#sites", "Mile High 3PL")
    assert "Mile High 3PL" in settled(page, GROWTH)
    look(page, "4-what-if")

    for name, words in (("Sensitivity", "Fuel"), ("Why these sites?", "Mile High 3PL")):
        report = analysis(page, name).locator("main")
        expect(report).to_contain_text(words)
        assert SETTING.findall(report.inner_text()) == []
        look(page, f"4-{name[:3]}")
        press(page, "Close")

    press(page, "New scenario")
    settled(page, "New scenario")
    unfold(page, "Service has a target")
    page.get_by_label("Within", exact=True).fill("400")
    page.get_by_label("Share of demand").fill("80")
    press(page, "Set the target")
    settled(page, "80% of demand within 400 mi")
    set_rules(page, Number_of_sites=3)
    shows(page, "#failure", "Any one of these gives a plan")
    look(page, "4-no-plan")
    page.get_by_role("button", name="Allow").first.click()
    assert "Against Today" in settled(page, "80% of demand within 400 mi")


def compare(page):
    step(page, "Compare")
    shows(page, "#overview", GROWTH)
    rows = page.locator("#overview tbody tr")
    expect(rows).to_have_count(4)
    expect(rows.first).to_contain_text("Today")
    shows(page, "#bridge", "Outbound freight")
    swipe = page.frame_locator("#swipe iframe")
    expect(swipe.locator("header")).to_contain_text("change site")
    look(page, "5-compare")
    page.get_by_label("Scenario to look into").select_option(GROWTH)
    expect(swipe.locator("h1")).to_have_text(f"Today against {GROWTH}")


def saved(page, name):
    with page.expect_download() as download:
        page.get_by_role("link").filter(has=page.get_by_text(name, exact=True)).click()
    return download.value


def take_away(page):
    step(page, "Take away")
    shows(page, "#plan-files", "Slides")
    shows(page, "#comparison-files", "Comparison slides")
    look(page, "6-take-away")
    deck = saved(page, "Slides")
    assert "Best network" in deck.suggested_filename
    with zipfile.ZipFile(deck.path()) as slides:
        assert b"Best network" in slides.read("ppt/slides/slide1.xml")
        assert any(name.startswith("ppt/charts/") for name in slides.namelist())
    assert saved(page, "Picture of the map").path().read_bytes().startswith(b"\x89PNG")
    with saved(page, "Comparison workbook").path().open("rb") as content:
        assert GROWTH in str([list(sheet.values) for sheet in openpyxl.load_workbook(content)])


def bring_a_newer_file(page):
    step(page, "Data")
    lines = week_files()["orders 2025.csv"].splitlines()
    newer = {"export (final).csv": "\n".join([lines[0], *lines[12:3000]])}
    page.set_input_files("#newer-files", as_files(newer))
    shows(page, "#file-list", "export (final).csv")
    shows(page, "#data-status", "Ready to solve")
    shows(page, "#decisions", "faulty rows are left out")
    step(page, "Scenarios")
    page.locator("#scenarios").get_by_text(GROWTH).click()
    assert "Mile High 3PL" in settled(page, GROWTH)
    unfold(page, "Earlier runs")
    shows(page, "#runs", "on earlier data")
    look(page, "7-newer")

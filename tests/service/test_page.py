"""The planning page in Chromium."""

import json
import zipfile

import pytest
from playwright.sync_api import expect

from tests.service.serving import DEMAND, FILES, SITES

ODD_NAME = "<img src=x onerror=alert(1)> ${x}"
PATIENCE = 180_000  # A first solve may have to compile.


@pytest.fixture
def page(page):
    page.set_default_timeout(PATIENCE)
    return page


def as_files(files):
    return [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        for name, text in files.items()
    ]


def shows(page, selector, text):
    expect(page.locator(selector)).to_contain_text(text, timeout=PATIENCE)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def test_from_upload_through_what_if_to_download(page, service):
    sites = SITES.replace("id,", "id,name,").replace("west,", f"west,{ODD_NAME},")
    files = {"demand.csv": DEMAND.replace("demand", "Moves")}
    files["sites.csv"] = sites.replace("east,", "east,East,")
    page.goto(service.url)
    page.set_input_files("#files", as_files(FILES | files))
    shows(page, "#findings", "has no 'demand' column")
    expect(page.locator("#confirm")).to_be_disabled()
    page.get_by_label("Read Moves of demand as").select_option("demand")
    press(page, "Continue to the plan")

    press(page, "Solve")
    shows(page, "#answer", "2 sites serve 20 units for $200.00")
    shows(page, "#results", "Read the report")
    page.get_by_label("Name of the run").fill("Both open")

    page.get_by_title(ODD_NAME).click()
    press(page, "Force closed")
    shows(page, "#answer", f"Closes {ODD_NAME}. 1 customer changes site")
    shows(page, "#changes", f"{ODD_NAME} forced closed")
    assert page.locator("main img[src=x]").count() == 0

    page.locator("#map").click(position={"x": 300, "y": 150})
    press(page, "Add and force open")
    shows(page, "#answer", "Opens New site 1.")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download everything").click()
    with zipfile.ZipFile(download.value.path()) as archive:
        assert json.loads(archive.read("summary.json"))["open_sites"] == ["New site 1", "east"]

    with page.expect_popup() as report:
        page.get_by_role("link", name="Read the report").click()
    report.value.locator("a[href='sites/east.html']").first.click()
    shows(report.value, "h1", "East")

    page.reload()
    shows(page, "#changes", "New site 1 added, forced open")
    for row in (0, 2):
        page.get_by_label("Compare this run").nth(row).check()
    press(page, "Compare the ticked runs")
    with page.expect_popup() as comparison:
        page.get_by_role("link", name="Open", exact=True).click()
    shows(comparison.value, "main", "Both open")


def tab_to(page, selector):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.locator(f"{selector}:focus").count():
            return
    pytest.fail(f"Tab never reaches {selector}")


def test_what_ifs_work_from_the_keyboard_on_a_phone(page, service, study):
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto(f"{service.url}/#{study['id']}/plan")
    expect(page.get_by_label("Number of sites")).to_be_visible()
    tab_to(page, "[name='rules.site_count']")
    page.keyboard.type("1\n")
    shows(page, "#answer", "1 site serves")

    tab_to(page, "#map")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Add as a candidate")).to_be_focused()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    shows(page, "#answer", "Opens New site 1.")
    shows(page, "#results", "Read the report")

    tab_to(page, ".site[title=east]")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Force open")).to_be_focused()
    page.keyboard.press("Enter")
    shows(page, "#failure", "No plan")  # Two sites are forced open, and one is allowed.
    press(page, "Back to the plan shown")
    expect(page.locator("#changes li")).to_have_count(1)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

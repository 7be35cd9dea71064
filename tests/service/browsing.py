"""What a planner does on the page. With GEONET_SCREENS set to a folder, screens are saved there."""

import os
import re
from pathlib import Path

from playwright.sync_api import expect

from geonet.study.settings.root import Settings

PATIENCE = 180_000  # A first solve may have to compile.
DESKTOP, PHONE = {"width": 1440, "height": 900}, {"width": 390, "height": 800}
SETTING = re.compile(
    rf"\b(?:{'|'.join(Settings.model_fields)})\.(?!csv|xlsx|yaml)[a-z]|\b[a-z]+_[a-z_]+\b| --[a-z]"
)


def as_files(files):
    return [
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
        for name, text in files.items()
    ]


def shows(page, selector, text):
    expect(page.locator(selector)).to_contain_text(text, timeout=PATIENCE)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def step(page, name):
    page.locator("#steps").get_by_role("link", name=name).click()


def unfold(page, summary):
    folded = page.locator("details", has=page.locator("summary", has_text=summary))
    if folded.get_attribute("open") is None:
        folded.locator("summary").click()


def settled(page, name):
    """The text of the answer, once this scenario's plan is on show."""
    expect(page.locator("#scenario-name")).to_have_value(name, timeout=PATIENCE)
    expect(page.locator("#shown:not(.waiting) #map")).to_be_visible(timeout=PATIENCE)
    return page.locator("#answer").inner_text()


def set_rules(page, **fields):
    unfold(page, "Rules are different")
    for label, value in fields.items():
        page.locator("#rules").get_by_label(label.replace("_", " ")).fill(str(value))
    press(page, "Apply the rules")


def analysis(page, name):
    """Its page, within the dialog."""
    press(page, name)
    frame = page.frame_locator("#analysis iframe")
    expect(page.locator("#analysis-body :is(iframe, .fault)")).to_be_visible(timeout=PATIENCE)
    expect(frame.locator("h1")).to_be_visible()
    return frame


def look(page, name):
    """No message names a setting, and nothing overflows a phone."""
    # The list of earlier studies holds other tests' file names, which are users' text.
    text = page.locator("body").inner_text().replace(page.locator("#studies").inner_text(), "")
    assert not SETTING.search(text), [line for line in text.splitlines() if SETTING.search(line)]
    for kind, size in {"phone": PHONE, "desktop": DESKTOP}.items():
        page.set_viewport_size(size)
        if folder := os.environ.get("GEONET_SCREENS"):
            page.evaluate("scrollTo(0, 0)")
            page.wait_for_timeout(600)
            is_whole = not page.locator("dialog[open]").count()
            page.screenshot(path=Path(folder, f"{name}-{kind}.png"), full_page=is_whole)
        assert page.evaluate("document.documentElement.scrollWidth") <= size["width"], name

"""The manual's `sh` blocks and its first study run as written, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import pytest
from typer.testing import CliRunner

from geonet.cli.main import app
from geonet.core.progress import log

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize(
    ("name", "written"),
    [
        ("first-study.md", ["best/plan.pptx", "results/comparison.html", "europe/report.html"]),
        ("comparing.md", ["results/frontier.csv", "results/explain.html"]),
    ],
)
def test_the_examples_run(name, written, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for example in ("config/history.yaml", "data/shipments.csv.gz"):
        (tmp_path / example).parent.mkdir()
        shutil.copy(ROOT / example, tmp_path / example)
    monkeypatch.setattr(log, "handlers", [])
    text, names = (ROOT / "docs" / name).read_text(encoding="utf-8"), {}
    for language, code in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            result = CliRunner().invoke(app, shlex.split(line)[1:], catch_exceptions=False)
            assert result.exit_code == 0, line
    assert [each for each in written if not (tmp_path / "mine" / each).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for target, anchor in links:
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []

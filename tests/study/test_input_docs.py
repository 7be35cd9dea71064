import pytest

from docs.generate_reference import PAGE, reference_page
from geonet.study import limits
from geonet.study.cells.headers import NAMES

INPUTS = PAGE.with_name("inputs.md").read_text(encoding="utf-8")


def test_the_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference_page(), (
        "Run: python -m docs.generate_reference"
    )


@pytest.mark.parametrize("table", NAMES)
def test_every_column_is_documented(table):
    assert [column for column in NAMES[table] if f"`{column}`" not in INPUTS] == []


def test_the_limits_are_documented():
    counts = (limits.ROWS, limits.COLUMNS, limits.CELLS, limits.YAML_DEPTH, limits.YAML_VALUES)
    sizes = [f"{size / 1e9:g} GB" for size in (limits.FILE_BYTES, limits.UNPACKED_BYTES)]

    assert [text for text in (*map("{:,}".format, counts), *sizes) if text not in INPUTS] == []

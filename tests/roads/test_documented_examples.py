"""The examples in docs/roads.md, which feed a matrix to OR-Tools and to spopt."""

import re
from itertools import pairwise, permutations
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[2] / "docs" / "roads.md"


# SWIG and PuLP warn of their own future changes.
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_examples_find_what_enumeration_finds(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("TMPDIR", "TMP", "TEMP"):  # PuLP fails in a folder with a space or an accent.
        monkeypatch.setenv(name, ".")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL):
        exec(example, names)

    km = names["matrix"].distance_km
    tours = (sum(km[leg] for leg in pairwise([0, *stops, 0])) for stops in permutations([1, 2, 3]))
    assert names["tour_km"] == pytest.approx(min(tours), abs=0.002)  # Each leg rounds to a metre.
    assert names["chosen"] == [names["matrix"].origins[(km @ [9, 8, 4, 1]).argmin()]]

"""docs/model.md against the code: every constraint family is stated there, and has a hand case."""

import re
from pathlib import Path

from geonet.planning.solve import solve_study
from tests.planning.small import refusal, study

ROOT = Path(__file__).parents[2]
DOC = (ROOT / "docs" / "model.md").read_text(encoding="utf-8")
DEMAND, FREE = {"a": 10, "b": 6}, {"A": 0, "B": 0}
PAIR = {"A": {"a": 1, "b": 5}, "B": {"a": 6, "b": 1}}


def found_in(pattern, *globs):
    texts = (path.read_text(encoding="utf-8") for glob in globs for path in ROOT.glob(glob))
    return {match for text in texts for match in re.findall(pattern, text)}


def documented():
    """The families in the first column of the table whose second holds their equations."""
    table = DOC.partition("| Family | Equation |")[2].partition("\n\n")[0]
    cells = re.findall(r"^\| (.+?) \| `.*[=≤≥]", table, flags=re.MULTILINE)
    return {name for cell in cells for name in re.findall(r"`(\w+)`", cell)}


def test_the_doc_states_exactly_the_families_that_the_code_builds():
    built = found_in(r'(?:Rows|_gates)\(\s*"(\w+)"', "geonet/solver/milp/*.py")
    planning = ("geonet/planning/model/*_rules.py", "geonet/planning/model/table_limits.py")
    built |= found_in(r'(?:name=f?|(?:_throughput|_of_plant_rows)\(model, )"([^"]+)"', *planning)
    built |= found_in(r'"(group_\w+)":', *planning)
    patterns = [
        re.sub(r"\{.*?\}", r"\\w+", name).replace(r"\w+_\w+", r"\w+_m.._flow") for name in built
    ]

    assert [
        each for each in patterns if not any(re.fullmatch(each, name) for name in documented())
    ] == []
    assert [
        name for name in documented() if not any(re.fullmatch(each, name) for each in patterns)
    ] == []


def test_every_family_shapes_the_optimum_of_a_hand_case():
    """The `solve` fixture checks each of these claims, by solving without the family."""
    claimed = found_in(r'binds="([\w ]+)"', "tests/planning/test_*.py")

    assert set(" ".join(claimed).split()) == documented()


def test_the_mps_export_names_its_rows_and_columns_as_the_doc_does(tmp_path):
    lanes = PAIR | {"P": {"A": 1, "B": 1}}
    case = study(DEMAND, FREE, lanes, {"P": {"capacity": 99}}, emissions={"cap_tonnes": 99})
    solve_study(case, mps=tmp_path / "model.mps")
    names = set(re.findall(r"\b([a-z_]+)_\d+\b", (tmp_path / "model.mps").read_text("utf-8")))
    columns = {"share", "taken", "volume", "flow", "drawn", "extra", "open"}

    assert (
        {"carbon_cap", "plant_capacity", "stock_balance", "drawn"}
        <= names
        <= documented() | columns
    )
    assert all(f"| `{name}` |" in DOC for name in columns)


def test_the_docs_example_of_an_explanation_is_what_geonet_says():
    message = refusal(study(DEMAND, FREE, PAIR, rules={"site_count": 1, "max_distance_km": 2}))

    assert f"```\n{message}\n```" in DOC

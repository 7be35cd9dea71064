"""Service targets on comparison pages, and the comparison's workbook."""

import openpyxl
import pandas as pd
import pytest

import geonet
from tests.reports.studies import text_of
from tests.small_studies import american, on_a_line


def test_each_target_is_shown_at_its_own_distance(tmp_path):
    """B alone has its customers at 0, 10 and 20 km. The targets need two sites, and three."""
    scenarios = {
        "=near": {"rules.service": [{"share": 1, "within_km": 10}]},
        "nearer": {"rules.service": [{"share": 0.9, "within_km": 5}]},
    }
    geonet.compare(on_a_line(fixed=[500] * 3, scenarios=scenarios)).save(tmp_path)

    text = text_of(tmp_path / "comparison.html")
    assert "Within 10 km Within 5 km" in text
    assert "=near 100.0% within 10 km 100.0% nearer 90.0% within 5 km 100.0%" in text
    book = openpyxl.load_workbook(tmp_path / "comparison.xlsx")
    assert book.sheetnames == ["Summary", "Comparison", "Costs", "Sites", "Service", "Changes"]
    costs = list(book["Costs"].values)
    assert (costs[0][1:], costs[-1]) == (("base", "=near", "nearer"), ("Cash", 800, 1100, 1500))
    assert book["Costs"]["C1"].data_type == "s"
    reached = pd.read_excel(tmp_path / "comparison.xlsx", "Service", engine="calamine")[
        "share_reached"
    ]
    assert reached.tolist() == pytest.approx([2 / 3, 1, 1, 1 / 3, 2 / 3, 1])


def test_a_target_in_days_is_read_back_from_saved_folders(tmp_path):
    quick = geonet.solve(american(rules={"service": [{"share": 0.6, "within_days": 1}]}))
    quick.save(tmp_path / "quick", reports=False)
    geonet.solve(american(rules={"site_count": 1})).save(tmp_path / "one", reports=False)

    compared = geonet.compare([tmp_path / "one", tmp_path / "quick"])
    compared.save(tmp_path / "out")

    share = quick.flows.query("transit_days <= 1")["quantity"].sum() / 50_000
    assert f"quick 60.0% within 1 day {share:.1%}" in text_of(tmp_path / "out/comparison.html")
    assert list(compared.table)[-2:] == ["mean_distance_mi", "max_distance_mi"]

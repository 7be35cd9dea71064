"""What users wrote or stored against a release must keep working. The fixtures never change.

tests/service/test_restart.py opens the saved store.
"""

import json
import shutil

import pytest

import geonet
from geonet.analysis.compare import compare_footprints, moved_customers
from geonet.analysis.footprint import Footprint, read_footprint
from geonet.reports.analyses.comparison import save_comparison
from tests.compatibility.interface import HERE, interface, pinned


def test_the_public_interface_is_as_pinned():
    now = interface()
    assert sorted(pinned() - now) == [], "These promises are broken."
    assert sorted(now - pinned()) == [], "If meant, pin them: see tests/compatibility/interface.py"


def test_a_version_1_study_gives_the_plan_in_its_version_1_results(tmp_path):
    plan = geonet.solve(geonet.load_study(HERE / "study_v1" / "study.yaml"))
    saved, fresh = read_footprint(HERE / "results_v1"), Footprint.of(plan._data)
    assert fresh.summary["costs"] == pytest.approx(saved.summary["costs"])
    assert (len(saved.customers), len(moved_customers(saved, fresh))) == (3, 0)
    save_comparison(compare_footprints([saved, fresh]), tmp_path)
    assert "ties" in (tmp_path / "comparison.html").read_text(encoding="utf-8")


def test_a_version_2_study_gives_the_plan_and_the_business_case_that_were_saved():
    study = geonet.load_study(HERE / "study_v2" / "study.yaml")
    saved, fresh = (
        read_footprint(HERE / "results_of_study_v2").summary,
        geonet.solve(study).summary(),
    )
    for figures in ("costs", "business_case"):
        assert fresh[figures] == pytest.approx(saved[figures])
    assert "duties" in saved["costs"]
    assert "duties" not in geonet.solve(study.with_scenario("no duty")).costs


def test_a_version_1_result_folder_can_be_written_again(tmp_path):
    folder = shutil.copytree(HERE / "results_v1", tmp_path / "results")
    study = geonet.load_study(
        HERE / "study_v1" / "study.yaml",
        scenario="one site",
        overrides={"rules.max_distance_mi": None},
    )
    geonet.solve(study).save(folder, reports=False)
    assert len(read_footprint(folder).open_sites) == 1


def test_results_of_a_later_version_or_with_a_file_missing_are_refused(tmp_path):
    folder = shutil.copytree(HERE / "results_v1", tmp_path / "results")
    (folder / "plan.gpkg").unlink()
    with pytest.raises(geonet.InputError, match="not a whole result folder"):
        read_footprint(folder)
    (folder / "summary.json").write_text(json.dumps({"format_version": 99}))
    with pytest.raises(geonet.InputError, match="newer geonet"):
        read_footprint(folder)

import re

import openpyxl
import pytest

import geonet
from geonet.core.errors import InputError
from geonet.study.starter.folder import write_starter


@pytest.mark.slow
def test_the_command_writes_a_study_that_solves_as_its_workbook_does(geonet_command, tmp_path):
    result = geonet_command("init", "my study")

    assert result.returncode == 0, result.stderr
    assert "geonet solve" in result.stdout
    studies = [
        geonet.load_study(tmp_path / "my study" / f"study.{end}") for end in ("yaml", "xlsx")
    ]
    assert [study.warnings for study in studies] == [(), ()]
    from_yaml = geonet.solve(studies[0], gap=0)
    from_workbook = geonet.solve(studies[1], gap=0)
    assert len(from_yaml.open_sites) > 1
    assert from_workbook.total_cost == pytest.approx(from_yaml.total_cost)


def test_the_workbook_needs_only_its_demand_rows(tmp_path):
    path = write_starter(tmp_path)[-1]
    book = openpyxl.load_workbook(path)
    for name in ("demand", "sites", "plants"):
        book[name].delete_rows(2, 100)
    book["demand"].append(["A", None, None, None, "02134", None, None, 5])
    book.save(path)

    study = geonet.load_study(path)

    assert (len(study.demand), len(study.sites), study.plants) == (1, 25, None)


def test_every_suggested_setting_and_scenario_is_valid(tmp_path):
    path = write_starter(tmp_path)[0]
    text = re.sub(r"(?m)^  # (?!columns)", "  ", path.read_text("utf-8"))
    path.write_text(text)

    study = geonet.load_study(path)

    assert study.settings.rules.open == ("chicago",)
    assert study.with_scenario("two sites").settings.rules.site_count == 2
    assert study.with_scenario("growth").settings.scale.demand == pytest.approx(1.3)


@pytest.mark.parametrize("name", ["study.yaml", "sites.csv", "study.xlsx"])
def test_a_file_of_the_users_stops_all_writing(tmp_path, name):
    (tmp_path / name).write_text("mine")

    with pytest.raises(InputError, match=f"already has '{name}'"):
        write_starter(tmp_path)

    assert {path.name: path.read_text("utf-8") for path in tmp_path.iterdir()} == {name: "mine"}


def test_a_file_in_place_of_the_folder_is_a_plain_error(tmp_path):
    (tmp_path / "taken").write_text("mine")

    with pytest.raises(InputError, match="Cannot write in"):
        write_starter(tmp_path / "taken")

import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest

from geonet.core.errors import InputError
from geonet.study import limits
from geonet.study.yaml_file import parse_yaml, read_yaml

TABLE = pd.DataFrame({"zip": ["02134"] * 50, "demand": 1})


def test_a_huge_file_is_refused_unread(refusal, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as stream:
        stream.truncate(limits.FILE_BYTES + 1)  # A sparse file takes no space.

    assert "the limit is 2,000,000,000" in refusal(tmp_path / "huge.csv")


@pytest.mark.parametrize("suffix", ["csv", "excel", "parquet"])
@pytest.mark.parametrize(("limit", "unit"), [("ROWS", "rows"), ("CELLS", "cells")])
def test_rows_and_cells(refusal, tmp_path, monkeypatch, suffix, limit, unit):
    path = tmp_path / f"a.{suffix.replace('excel', 'xlsx')}"
    getattr(TABLE, f"to_{suffix}")(path, index=False)
    monkeypatch.setattr(limits, limit, 40)

    assert f"{unit}, and the limit is 40" in refusal(path)


def test_a_cell_in_a_sheets_far_corner_is_left_out_before_the_grid_is_made(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["zip", "pallets"])
    book.active.append(["60607", 5])
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "a.xlsx")

    study = load(tmp_path / "a.xlsx")

    assert list(study.demand["demand"]) == [5]
    assert "XFD1048576" in study.doubts[0].message


@pytest.mark.parametrize("suffix", ["xlsx", "zip", "gz"])
def test_unpacked_size(refusal, tmp_path, monkeypatch, suffix):
    path = tmp_path / f"a.{suffix}"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(100_000))
    if suffix == "gz":
        path.write_bytes(gzip.compress(bytes(100_000)))
    monkeypatch.setattr(limits, "FILE_BYTES" if suffix == "gz" else "UNPACKED_BYTES", 50_000)

    assert "100,000 bytes once unpacked" in refusal(path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 5000, "levels of nesting"),
        ("a: &a [*a]", "refers to itself"),
        (
            "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40)),
            "with aliases expanded",
        ),
    ],
    ids=["nesting", "cycle", "aliases"],
)
def test_yaml_that_would_explode(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "study.yaml")


def test_ordinary_aliases_work():
    assert parse_yaml("a: &a {x: 1}\nb: {<<: *a, y: 2}", "study.yaml")["b"] == {"x": 1, "y": 2}


def test_yaml_size(tmp_path):
    (tmp_path / "study.yaml").write_bytes(b"#" * (limits.YAML_BYTES + 1))

    with pytest.raises(InputError, match="too large"):
        read_yaml(tmp_path / "study.yaml")

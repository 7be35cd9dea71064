import datetime
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import geonet
from geonet.core.errors import InputError

DEMAND = [["id", "zip", "demand"], ["A", 2134, 1200.5], ["007", 60601, 30]]
SITES = [["id", "zip", "capacity"], [1, 7030, 5000], [2, 75201, " "]]


def xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def ods(path, rows, more=""):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p>'
        return f'<table:table-cell office:value-type="float" office:value="{value}">'

    body = "".join(
        f"<table:table-row>{''.join(cell(value) + '</table:table-cell>' for value in row)}"
        "</table:table-row>"
        for row in rows
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content><table:table table:name="Sheet1">{body}{more}'
            "</table:table></office:document-content>",
        )
    return path


def test_one_workbook_holds_every_table(tmp_path):
    lanes = [["km", "A", 7], [1, 300, 1200], [2, 2800, None]]
    untidy = [["Plan for next year"], [], *([None, *row] for row in DEMAND), [None, "Total", "", 1]]
    path = xlsx(tmp_path / "a.xlsx", Readme=[["Hi"]], Customers=untidy, DCs=SITES, Distances=lanes)

    study = geonet.load_study(path)

    assert list(study.demand["fips"]) == ["25025", "17031"]
    assert list(study.sites["id"]) == ["1", "2"]
    assert list(study.sites["capacity"].isna()) == [False, True]
    assert list(study.lanes["destination"]) == ["A", "007", "A", "007"]


def test_ods(demand_of, tmp_path):
    assert demand_of(ods(tmp_path / "a.ods", DEMAND)) == {"A": 1200.5, "007": 30}


def test_an_ods_sheet_of_endless_repeats_is_refused(refusal, tmp_path):
    repeats = (
        '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
        'table:number-columns-repeated="16000" office:value-type="float" office:value="1"/>'
        "</table:table-row>"
    )

    assert "a.ods" in refusal(ods(tmp_path / "a.ods", DEMAND, repeats))


def test_xls_with_a_warning_of_its_error_cell():
    study = geonet.load_study(Path(__file__).with_name("excel97.xls"))

    assert list(study.demand["demand"]) == [1200.5, 30]
    assert list(study.sites["id"]) == ["W", "V"]
    assert "errors such as #N/A" in study.warnings[0]


@pytest.mark.parametrize("cell", ["#N/A", "=A1*2"])
def test_an_error_or_uncalculated_capacity_is_not_unlimited(refusal, tmp_path, cell):
    path = xlsx(tmp_path / "a.xlsx", Sheet=[*SITES, [3, 60601, cell]])

    assert f"sheet 'Sheet', row 4, column 'capacity': got '{cell}'" in refusal(sites=path)


def test_cells_of_mixed_types(demand_of, tmp_path):
    rows = [
        ["id", "zip", "date", "demand"],
        ["A", "02134", datetime.datetime(2023, 1, 1, 9, 30), "$1,200"],
        ["A", 2134, "12/31/2023", 0.5],
    ]

    assert demand_of(xlsx(tmp_path / "a.xlsx", Sheet=rows)) == {"A": 1200.5}


def test_among_several_tables_the_sheet_must_be_named(demand_of, refusal, tmp_path):
    path = xlsx(tmp_path / "a.xlsx", North=DEMAND, South=DEMAND[:2])

    assert "with demand.sheet" in refusal(path)
    assert demand_of({"file": path, "sheet": "south"}) == {"A": 1200.5}
    assert "It has 'North' and 'South'" in refusal({"file": path, "sheet": "East"})


def test_content_counts_for_more_than_the_extension(demand_of, tmp_path):
    (tmp_path / "text.xls").write_text("id\tzip\tdemand\nA\t02134\t5\n")

    assert demand_of(tmp_path / "text.xls") == {"A": 5}
    assert demand_of(xlsx(tmp_path / "book.csv", Sheet=DEMAND))["A"] == 1200.5


def test_a_cut_off_workbook_is_a_plain_error(tmp_path):
    path = xlsx(tmp_path / "a.xlsx", Sheet=DEMAND)
    path.write_bytes(path.read_bytes()[:900])

    with pytest.raises(InputError, match="cannot be opened as a workbook"):
        geonet.load_study(path)


def test_parquet_and_frames_keep_their_index(demand_of, tmp_path):
    frame = pd.DataFrame(DEMAND[1:], columns=DEMAND[0]).astype({"zip": "category"}).set_index("id")
    frame.to_parquet(tmp_path / "a.parquet")

    assert demand_of(frame) == demand_of(tmp_path / "a.parquet") == {"A": 1200.5, "007": 30}


def test_a_sheet_is_found_by_the_last_word_of_its_name(tmp_path):
    sheets = {"FY25 Shipments": DEMAND, "Candidate DC list": SITES}
    sheets |= {"Sales by product": [["product", "sales"], ["x", 1]]}

    study = geonet.load_study(xlsx(tmp_path / "a.xlsx", **sheets))

    assert (len(study.demand), list(study.sites["id"]), study.products) == (2, ["1", "2"], None)


@pytest.mark.parametrize(
    ("table", "sheets"),
    [
        ("demand", {"2024 orders": DEMAND, "2025 orders": DEMAND}),
        ("sites", {"Orders": DEMAND, "Old DCs": SITES, "New DCs": SITES}),
    ],
)
def test_sheets_with_like_names_are_not_chosen_between(tmp_path, table, sheets):
    with pytest.raises(InputError, match=rf"{table}\.sheet"):
        geonet.load_study(xlsx(tmp_path / "a.xlsx", **sheets))

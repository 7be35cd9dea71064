"""Untidy CSV files give the clean file's result, or a message that names the cause."""

import gzip

import pytest

HEADER = "id,lat,lon,demand\n"
ROWS = "José,40.7128,-74.006,1200.5\n007,41.8781,-87.6298,30\n1.10,32.7767,-96.797,7\n"
CLEAN = HEADER + ROWS
EXPECTED = {"José": 1200.5, "007": 30, "1.10": 7}
FIRST, REST = ROWS.split("\n", 1)

UNTIDY = {
    "utf-8 with a mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac lines": CLEAN.replace("\n", "\r").encode(),
    "pipes": CLEAN.replace(",", "|"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").replace("1,10", "1.10"),
    "titles": "Demand plan, final\nPrepared in March\n\n" + CLEAN,
    "blank rows": f"\n{HEADER}\n{FIRST}\n,,,\n{REST}\n\n",
    "leading columns": "".join(f",,{line}\n" for line in CLEAN.splitlines()),
    "notes beside": f"{HEADER[:-1]},,Notes\n{FIRST},,check this\n{REST},,,,,and this\n",
    "notes below": CLEAN + "\nSource: the ERP\nAll figures are before returns\n",
    "total": CLEAN + "Total,,,1237.5\n",
    "total above": HEADER + "Grand Total,,,1237.5\n" + ROWS,
    "total without a label": CLEAN + ",,,1237.5\n",
    "total of every column": CLEAN + "TOTAL,115.3676,-258.4328,1237.5\n",
    "subtotals": f"{HEADER}{FIRST}\nTotal East,,,1200.5\n{REST}West subtotal,,,37\n",
    "repeated header": f"{HEADER}{FIRST}\n{HEADER}{REST}",
    "spaces": CLEAN.replace(",", " , ").replace("30", "30\u00a0"),
    "capitals": HEADER.upper() + ROWS,
    "grouped": CLEAN.replace("1200.5", '"1,200.5"'),
}


@pytest.mark.parametrize("content", UNTIDY.values(), ids=UNTIDY)
@pytest.mark.slow
def test_untidy_files_read_as_the_clean_one(demand_of, content):
    assert demand_of(content) == EXPECTED


def test_an_address_of_several_lines_is_one_cell(demand_of):
    table = 'id,address,zip,demand\nA,"1 Main St\nBoston, MA, 02134, USA",02134,5\n'

    assert demand_of(table) == {"A": 5}


def test_gzip(demand_of, tmp_path):
    (tmp_path / "demand.csv.gz").write_bytes(gzip.compress(CLEAN.encode()))

    assert demand_of(tmp_path / "demand.csv.gz") == EXPECTED


def test_a_guessed_encoding_is_reported_and_can_be_stated(load):
    content = CLEAN.replace("José", "Łódź").encode("cp1250")

    assert "not UTF-8" in load(content).warnings[0]
    assert load({"file": content, "encoding": "cp1250"}).demand["id"][0] == "Łódź"


def test_one_windows_byte_does_not_spoil_a_utf8_file(demand_of):
    content = CLEAN.replace("007", "Núñez").encode().replace(b"1.10", b"Caf\xe9")

    assert list(demand_of(content)) == ["José", "Núñez", "Café"]


def test_a_left_out_total_is_reported_by_row(load):
    assert any("left out totals (row 5)" in note for note in load(UNTIDY["total"]).notes)


def test_a_customer_called_total_stays_even_with_half_the_demand(demand_of):
    assert demand_of(CLEAN + "Total Wine,38.98,-77.09,1237.5\n")["Total Wine"] == 1237.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "Total Wine,,,50\n", "row 5, column 'lat': blank. Give its place"),
        (CLEAN.replace("1200.5", "1,200.5"), "row 2: it has more cells than the header"),
        (CLEAN.replace("007", '"007'), "quote"),
        (CLEAN.replace("007", '"007').replace("1.10", '"1.10'), 'row 3: a quote (") takes in'),
        (CLEAN.replace(",30", ","), "row 3, column 'demand': blank"),
        (CLEAN.replace(",30", ",-30"), "row 3, column 'demand': got '-30'"),
        (CLEAN.replace(",30", ",#REF!"), "row 3, column 'demand': got '#REF!'"),
        (CLEAN.replace("41.8781", "n/a"), "row 3, column 'lat': got 'n/a'. Give both"),
        (CLEAN.replace("007", "José"), "An earlier row has this id"),
        ("id;zip;demand\nA;02134;1.200\n", 'Set demand.decimal to "." or ","'),
        (CLEAN.replace("1200.5", '"1,200"').replace(",30", ',"30,25"'), "Set demand.decimal"),
        ("id,zip,demand,demand\nA,02134,1,2\n", "two columns named 'demand'"),
        ("id,zip,bookings\nA,02134,1\n", "--set demand.columns.demand="),
        ("id,address,demand\nA,1 Main St,1\n", "does not say where its rows are"),
        (HEADER, "has a header but no rows"),
        (b"", "is empty"),
        (b"<html><table>\n", "is a web page"),
    ],
)
def test_faults_name_their_cause(refusal, content, message):
    assert message in refusal(content)


def test_other_columns_and_the_study_settle_the_decimal_mark(demand_of):
    assert demand_of("id;lat;lon;demand\nA;40,713;-74,006;1.200\n") == {"A": 1200}
    assert demand_of("id\tlat\tlon\tdemand\nA\t40.713\t-74.006\t1,200\n") == {"A": 1200}
    assert demand_of({"file": "id;zip;demand\nA;02134;1.200\n", "decimal": "."}) == {"A": 1.2}


def test_every_fault_of_every_table_is_listed_at_once(refusal):
    message = refusal(
        "Title\n\n" + CLEAN.replace(",30", ",x").replace(",7\n", ",-1\n"),
        "id,lat,lon,capacity,status\nS,40,-83,lots,maybe\n",
    )

    assert message.startswith("4 problems")
    assert "demand.csv, row 5, column 'demand'" in message
    assert "sites.csv, row 2, column 'status'" in message


def test_awkward_names_are_kept_as_typed(load):
    names = ["a`b", "C:\\2019", "${x}", "{{ x }}", "</script>", "=1+1", "../x", "NA", "null", "#1"]
    rows = "".join(f"{name},40.7,-74,1\n" for name in names)

    assert list(load(HEADER + rows).demand["id"]) == names


def test_a_missing_file_is_named(refusal, tmp_path):
    assert "absent.csv does not exist" in refusal(tmp_path / "absent.csv")

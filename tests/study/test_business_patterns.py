import json
import zipfile

import pytest

from geonet.core.errors import InputError
from geonet.study.business_patterns import read_business_patterns
from geonet.study.findings import Findings
from geonet.study.settings.sources import TableSource

EXPECTED = [
    ("01073", "00", 9000, 300),
    ("01073", "493110", 175, 4),
    ("47157", "00", 40000, 900),
    ("47157", "484121", 1200, 30),
]
# Each has those figures, beside rows that must not be added to them.
LAYOUTS = {
    "bulk file with flags": """\
"fipstate","fipscty","naics","empflag","emp_nf","emp","ap","est","n1_4","censtate","cencty"
"01","073","------","","G",9000,1,300,1,"63","073"
"01","073","4931//","","G",200,1,5,1,"63","073"
"01","073","493110","C","D",0,0,4,1,"63","073"
"47","157","------","","G",40000,1,900,1,"62","157"
"47","157","48----","","G",5000,1,70,1,"62","157"
"47","157","484121","r","H",1200,1,30,1,"62","157"
"47","157","722511","","H",3000,1,80,1,"62","157"
"47","999","484121","","H",77,1,3,1,"62","999"
""",
    "bulk file re-saved without its zeros": """\
FIPSTATE,FIPSCTY,NAICS,EMP_NF,EMP,EST,N<5
1,73,------,G,"9,000",300,N
1,73,493110,J,175,4,N
47,157,------,G,"40,000",900,N
47,157,484121,H,"1,200",30,N
72,127,484121,H,50,3,N
""",
    "download with labels and size classes": """\
GEO_ID,NAME,NAICS2017,NAICS2017_LABEL,LFO,EMPSZES,YEAR,ESTAB,EMP,EMP_N,
Geography,Geographic Area Name,2017 NAICS code,Meaning of NAICS code,Legal form of organization \
code,Employment size of establishments code,Year,Number of establishments,Number of employees,Noise,
0400000US01,Alabama,00,Total for all sectors,001,001,2017,99,999,G,
0500000US01073,"Jefferson County, Alabama",00,Total for all sectors,001,001,2017,300,9000,G,
0500000US01073,"Jefferson County, Alabama",00,Total for all sectors,001,210,2017,120,N,N,
0500000US01073,"Jefferson County, Alabama",493110,Warehousing,001,001,2017,4,c,D,
0500000US47157,"Shelby County, Tennessee",00,Total for all sectors,001,001,2017,900,40000,G,
0500000US47157,"Shelby County, Tennessee",484121,Trucking,001,001,2017,30,1200,G,
0500000US47157,"Shelby County, Tennessee",484121,Trucking,9101,001,2017,11,700,G,
""",
    "table view with names alone": """\
Geographic Area Name (NAME),2017 NAICS code (NAICS2017),Meaning of Employment size of \
establishments code (EMPSZES_LABEL),Number of establishments (ESTAB),Number of employees (EMP)
Alabama,00,All establishments,99,999
"Jefferson County, Alabama",00,All establishments,300,"9,000"
"Jefferson County, Alabama",493110,All establishments,4,100 to 249 employees
"Shelby County, Tennessee",00,All establishments,900,"40,000"
"Shelby County, Tennessee",484121,All establishments,30,"1,200"
"Shelby County, Tennessee",484121,Establishments with 5 to 9 employees,8,N
""",
}
HEADER = "fips,naics,emp,est\n"


def read(*paths, findings=None, **source):
    table = read_business_patterns(
        paths, ["484121", "493110"], TableSource(**source), findings or Findings()
    )
    return list(table.itertuples(index=False, name=None))


@pytest.fixture
def saved(tmp_path):
    def save(text, name="cbp.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_figures(saved, layout):
    findings = Findings()

    assert read(saved(LAYOUTS[layout]), findings=findings) == EXPECTED
    assert findings.warnings == []


def test_a_zip_is_read_without_its_notes(tmp_path):
    with zipfile.ZipFile(tmp_path / "cbp.zip", "w") as archive:
        archive.writestr("CBP2017.CB1700CBP-Column-Metadata.csv", "Column Name,Label\n")
        archive.writestr("CBP2017.CB1700CBP-Data.csv", LAYOUTS["bulk file with flags"])
        archive.writestr("CBP2017.CB1700CBP-Table-Notes.txt", "Notes")

    assert read(tmp_path / "cbp.zip") == EXPECTED


def test_answers_of_the_api_are_joined_and_may_overlap(saved):
    header = ["NAICS2012", "EMP", "ESTAB", "NAICS2012", "state", "county"]
    rows = [[n, str(jobs), str(count), n, f[:2], f[2:]] for f, n, jobs, count in EXPECTED]
    first = saved(json.dumps([header, *rows[:3]]), "a.json")
    second = saved(json.dumps([header, *rows[2:]]), "b.json")

    assert read(first, second) == EXPECTED


def test_two_years_are_never_added_up(saved):
    path = saved("fips,naics,emp,est,year\n47157,493110,5,1,2021\n47037,493110,7,2,2022\n")

    with pytest.raises(InputError, match=r"cbp\.where\.year=2022"):
        read(path)
    assert read(path, where={"year": "2022"}) == [("47037", "493110", 7, 2)]


def test_retired_counties_move_and_what_is_not_counted_is_said(saved):
    findings = Findings()
    path = saved(HEADER + "46113,493110,5,1\n47157,493110,D,2\n47555,493110,9,1\n")

    assert read(path, findings=findings) == [("46102", "493110", 5, 1), ("47157", "493110", 0, 2)]
    assert "left out '47555'" in findings.warnings[0]
    assert "1 of the 2 rows used have establishments but no job count" in findings.warnings[1]


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (HEADER + "47157,493110,lots,1\n", "a.csv", "row 2, column 'emp': got 'lots'"),
        (HEADER + "47157,493110,-4,1\n", "a.csv", "row 2, column 'emp'.*0 or more"),
        (HEADER + "47157,00,9,1\nShelby,493110,4,1\n", "a.csv", "row 3, column 'fips'"),
        (HEADER + "47157,493110,4,1\n47157,493110,5,1\n", "a.csv", "row 3: county 47157 already"),
        (HEADER + "47157,4931,4,1\n", "a.csv", "six-digit"),
        (HEADER + "47000,493110,4,1\n", "a.csv", "no county's rows"),
        ("fips,naics,est\n47157,493110,1\n", "a.csv", "no 'jobs' column"),
        ("fipstate,naics,emp,est\n47,493110,4,1\n", "cbp22st.txt", "Use a county file"),
        ("fipstate,fipscty,sic,emp,est\n47,157,4225,4,1\n", "cbp95co.txt", "from 1998 on"),
        ('{"error": "bad key"}', "a.json", "not an answer of the Census API"),
        ("not an archive", "a.zip", "cannot be unpacked"),
    ],
)
def test_bad_files_are_refused_with_the_cause(saved, text, name, message):
    with pytest.raises(InputError, match=message):
        read(saved(text, name))

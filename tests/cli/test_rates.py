"""`geonet rates`, on bills that paid 80 + 0.05 a lb + 1.2 a mile."""

import numpy as np
import pandas as pd
import pytest

import geonet
from geonet.freight.cards import RateCard
from geonet.study.bills import read_shipments
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.settings.sources import TableSource

LB, MILE = 0.45359237, 1.609344
TOWNS = np.array(["Chicago, IL", "Dallas, TX", "Reno, NV", "Boston, MA", "Atlanta, GA"])
MILES = np.array([[0, 0, 1900, 980, 720], [0, 0, 1650, 1770, 780]])
DEMAND = pd.DataFrame({"id": ["A"], "lat": [40.7], "lon": [-74], "demand": [1]})


def paid(lb, miles):
    return 80 + 0.05 * lb + 1.2 * miles


@pytest.fixture
def bills():
    random = np.random.default_rng(0)
    start, end = random.integers(2, size=80), random.integers(2, 5, size=80)
    lb, miles = random.integers(200, 9000, 80), MILES[start, end]
    columns = {"Ship From": TOWNS[start], "Ship To": TOWNS[end], "Weight (lb)": lb, "Miles": miles}
    return pd.DataFrame({**columns, "Freight Cost ($)": paid(lb, miles)})


def read(given, **source):
    findings = Findings()
    shipments = read_shipments(given, "bills", Settings(), TableSource(**source), findings)
    return shipments, " ".join(map(str, findings.doubts))


@pytest.mark.slow
def test_the_command_writes_a_card_a_page_and_prices(bills, geonet_command, tmp_path):
    bills.rename(columns={"Weight (lb)": "Heft"}).to_csv(tmp_path / "bills.csv", index=False)
    (tmp_path / "new.csv").write_text(
        "Note,From,To,Heft,Miles,freight\n"
        '007,"Dallas, TX",Elsewhere,4000,1200,\n'
        '=A1,"Chicago, IL","Boston, MA",2000,,\n'
        'x,"Chicago, IL",Elsewhere,,900,\n'
    )
    arguments = ("bills.csv", "--price", "new.csv", "--column", "weight_lb=Heft", "--out", "out")
    assert geonet_command("rates", *arguments, "--strict").returncode == 2
    assert not (tmp_path / "out").exists()
    done = geonet_command("rates", *arguments)
    assert "80 bills over 6 lanes" in done.stdout
    assert "row 4: with no weight or no distance" in done.stderr
    priced = pd.read_csv(tmp_path / "out" / "priced.csv", dtype={"Note": str})
    assert list(priced) == ["Note", "From", "To", "Heft", "Miles", "freight (given)", "freight"]
    assert priced["Note"].tolist() == ["007", "'=A1", "x"]
    # The second takes the 980 miles of its lane's bills.
    expected = [paid(4000, 1200), paid(2000, 980), np.nan]
    assert priced["freight"].tolist() == pytest.approx(expected, rel=0.02, nan_ok=True)
    assert (tmp_path / "out" / "rates.html").exists()


def test_a_study_reads_the_card_back(bills, tmp_path):
    bills.loc[bills["Ship From"] == "Dallas, TX", "Freight Cost ($)"] *= 1.3
    fitted = geonet.rates(bills.assign(Mode=["van", "=truck"] * 40))
    fitted.save(tmp_path)
    study = geonet.Study(demand=DEMAND, sites=DEMAND.iloc[:, :3], rates=tmp_path / "rates.csv")
    assert study.doubts == ()
    places = pd.DataFrame({"id": TOWNS, "state": [town[-2:] for town in TOWNS], "country": "US"})
    shipments = np.ix_([1, 500, 3000, 40_000], [0, 1300, 2700, 9000], [0, 1], [2, 3, 4])
    written, read_back = (
        RateCard(table).between("=truck", places, places).price(*shipments)
        for table in (fitted.table, study.rates)
    )
    assert read_back == pytest.approx(written)
    assert read_back[2, 1, 1, 2] == pytest.approx(1.3 * paid(3000 / LB, 1300 / MILE), rel=0.05)


def test_the_page_shows_doubts_and_needs_no_network(bills, page, tmp_path):
    geonet.rates(bills.assign(Tolls=bills["Miles"] / 10)).save(tmp_path)
    page.goto((tmp_path / "rates.html").as_uri())
    assert "'Tolls' is not used" in page.inner_text("body")


def test_roads_give_the_distances_that_a_file_lacks(bills):
    fitted = geonet.rates(bills.drop(columns="Miles"), bills)
    # The shipped highways are within a few percent of the miles billed.
    assert fitted.priced["freight"].to_numpy() == pytest.approx(bills["Freight Cost ($)"], rel=0.1)
    assert fitted.doubts == ()


def test_a_false_zero_keeps_a_bill_out_of_the_fit(bills):
    bills.loc[:4, "Miles"] = 0
    bills.loc[5:9, "Miles"] = np.nan
    assert "75 bills" in str(geonet.rates(bills))


def test_the_lines_of_a_shipment_share_its_price(bills):
    lines = bills.iloc[[0, 0]].assign(**{"Weight (lb)": [1000, 3000], "Shipment ID": "S100"})
    whole = paid(4000, bills["Miles"][0])
    freight = geonet.rates(bills, lines).priced["freight"]
    assert freight.tolist() == pytest.approx([whole / 4, whole * 3 / 4], rel=0.02)


@pytest.mark.parametrize(("amounts", "is_doubted"), [([100, 300], False), ([400, 400], True)])
def test_an_amount_on_every_line_counts_once(amounts, is_doubted):
    lines = {"shipment_id": "S100", "weight_kg": [1, 3], "distance_km": 50, "freight_paid": amounts}
    shipments, doubts = read(pd.DataFrame(lines))
    assert shipments.table[["kg", "paid"]].to_numpy().tolist() == [[4, 400]]
    assert ("counted once" in doubts) == is_doubted


def test_miles_that_pass_for_km_are_a_doubt(bills):
    assert "the straight line" in read(bills.rename(columns={"Miles": "distance_km"}))[1]


def test_a_weight_without_a_unit_is_a_doubt_that_its_fix_settles(bills):
    bare = bills.rename(columns={"Weight (lb)": "Weight"})
    assert "bills.columns.weight_lb=Weight" in read(bare)[1]
    for unit, size in (("lb", LB), ("kg", 1)):
        shipments, doubts = read(bare, columns={f"weight_{unit}": "Weight"})
        assert shipments.table["kg"].to_numpy() == pytest.approx(bare["Weight"] * size)
        assert doubts == ""


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda t: t.drop(columns="Freight Cost ($)"), "bills.columns.freight_paid=HEADER"),
        (lambda t: t.rename(columns={"Freight Cost ($)": "Cost per lb"}), "is a rate"),
        (lambda t: t.assign(Currency=["USD", "EUR"] * 40), "one currency"),
        (lambda t: t.astype("str").replace("1900", "far"), "column 'Miles': got 'far'"),
        (lambda t: t.drop(columns="Miles").assign(**{"Ship To": "C17"}), "has no distances"),
        (lambda t: t.drop(columns="Miles").replace("Reno, NV", "Rennnoo, NV"), "No such town"),
        (lambda t: t.head(3), "at least 5 bills"),
    ],
)
def test_bills_that_cannot_be_used(bills, change, message):
    with pytest.raises(geonet.InputError, match=message):
        geonet.rates(change(bills))


def test_colombias_registry_is_read_as_it_is(shared_data):
    path = shared_data / "freight" / "colombia_trips.csv.gz"
    (shipments, doubts), trips = read(path), pd.read_csv(path)
    given = trips[["KILOGRAMOS", "KILOMETROS", "VALORESPAGADOS"]].to_numpy()
    assert shipments.table[["kg", "km", "paid"]].to_numpy() == pytest.approx(given)
    first = shipments.destinations.iloc[shipments.table["destination"][0]]
    assert first[["id", "state", "country"]].tolist() == ["76001000", "Valle del Cauca", "CO"]
    assert doubts == ""

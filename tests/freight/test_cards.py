"""Rate cards: by hand, against two real cards, and against a brute-force reading of the rules."""

import numpy as np
import pandas as pd
import pytest

from geonet.core.units import KM_PER_MILE
from geonet.freight.cards import CHARGES, COLUMNS, RateCard

KG_PER_LB = 0.45359237
NAN = np.nan
PLACES = pd.DataFrame(
    [
        ("DAL", "75201", "TX", "US", "south; Hubs"),
        ("HOU", "77002", "TX", "US", "south"),
        ("LAX", "90012", "CA", "US", ""),
        ("TOR", "M5V 2T6", "ON", "CA", "hubs"),
        ("X", "", "", "", ""),
    ],
    columns=["id", "postal_code", "state", "country", "group"],
)


def price(rows, kg=1.0, km=1.0, origin=0, destination=0, mode=""):
    prices = RateCard(pd.DataFrame(rows)).between(mode, PLACES, PLACES)
    return prices.price(kg, km, origin, destination).tolist()


def bands(unit, *limits):
    return [{f"from_{unit}": a, f"to_{unit}": b, "per_shipment": pay} for a, b, pay in limits]


def exactly(values):
    return pytest.approx(values, nan_ok=True)


def test_charges_add_up_to_at_least_the_minimum():
    row = dict(zip(CHARGES, (10, 0.5, 2, 0.01, 50), strict=True))
    assert price([row], kg=[100, 2], km=[30, 1]) == exactly([10 + 50 + 60 + 30, 50])


def test_a_closer_end_wins_although_it_is_dearer():
    labels = ["", "us", "tx", "7", "752", "HUBS", "dal"]
    for count in range(1, len(labels) + 1):
        for end in ("origin", "destination"):
            rows = [{end: label, "per_shipment": pay} for pay, label in enumerate(labels[:count])]
            assert price(rows) == count - 1


def test_rows_rank_by_ends_then_mode_then_limits():
    rising = [
        {},
        {"to_kg": 5},
        {"to_kg": 5, "to_km": 5},
        {"mode": "Air"},
        {"origin": "DAL"},
        {"destination": "US"},
        {"origin": "US", "destination": "US"},
    ]
    for count in range(1, len(rising) + 1):
        rows = [row | {"per_shipment": pay} for pay, row in enumerate(rising[:count])]
        assert price(rows, mode="air") == count - 1


def test_a_named_mode_prices_no_other():
    rows = [{"mode": "air", "per_shipment": 9}]
    assert [price(rows, mode=mode) for mode in (" AIR", "road", "")] == exactly([9, NAN, NAN])


@pytest.mark.parametrize(("light", "heavy"), [(3, 7), (7, 3)])
@pytest.mark.parametrize("top", [1000, NAN])
def test_touching_bands_give_their_limit_to_the_cheaper(light, heavy, top):
    rows = bands("kg", (0, 500, light), (500, top, heavy))
    assert price(rows, kg=[499.9, 500, 500.1]) == [light, 3, heavy]


def test_a_shipment_in_a_crack_is_rounded_up():
    rows = bands("kg", (1, 499, 7), (500, 999, 3), (2000, 3000, 1))
    kg = [0.2, 499, 499.5, 500, 999.5, 1999.5, 3001]
    assert price(rows, kg=kg) == exactly([7, 7, 3, 3, NAN, NAN, NAN])
    assert price(bands("kg", (1, 1, 5), (2, 2, 6)), kg=[0.5, 1, 1.5, 2]) == [5, 5, 6, 6]


def test_cracks_close_in_a_grid_of_miles_and_pounds():
    rows = [
        zone | weight | {"per_shipment": zone["per_shipment"] + weight["per_shipment"]}
        for zone in bands("km", (0, 150 * KM_PER_MILE, 10), (151 * KM_PER_MILE, NAN, 20))
        for weight in bands("kg", (0, 499 * KG_PER_LB, 1), (500 * KG_PER_LB, NAN, 2))
    ]
    assert price(rows, kg=499.5 * KG_PER_LB, km=150.5 * KM_PER_MILE) == 22


def test_without_a_distance_only_rows_that_need_none_apply():
    rows = [{"origin": "DAL", "per_km": 1}, {"origin": "TX", "to_km": 9}, {"per_kg": 4}]
    assert price(rows, kg=[2, 2, NAN], km=[7, NAN, 7]) == exactly([7, 8, NAN])


def test_an_empty_card_covers_nothing_and_arguments_broadcast():
    prices = RateCard(pd.DataFrame(columns=COLUMNS)).between("", PLACES, PLACES[["id"]])
    result = prices.price(np.ones((3, 1, 1)), 5.0, np.arange(2)[:, None], np.arange(5))
    assert result.shape == (3, 2, 5)
    assert np.isnan(result).all()


def test_labels_that_name_no_place_or_two_kinds_are_reported():
    table = pd.DataFrame({"origin": ["Dallas", "dal", "", "CA"], "destination": ["753", *"7m9"]})
    assert RateCard(table).unmatched_ends(PLACES) == ["Dallas", "753"]
    assert RateCard(table).ambiguous_ends(PLACES) == ["CA"]


def closeness(label, place):
    """None if the label does not name the place."""
    label = label.lower()
    readings = [
        (label == "", 0),
        (label == place.id.lower(), 100),
        (label in place.group.lower().replace(" ", "").split(";"), 99),
        (place.postal_code.lower().startswith(label), 2 + len(label)),
        (label == place.state.lower(), 2),
        (label == place.country.lower(), 1),
    ]
    return next((level for fits, level in readings if fits), None)


def brute_force(rows, mode, kg, km, origin, destination):
    offers = []
    for row in rows:
        start, end = closeness(row.origin, origin), closeness(row.destination, destination)
        limits_kg = row.from_kg > 0 or row.to_kg > 0
        limits_km = row.from_km > 0 or row.to_km > 0
        if start is None or end is None or row.mode not in ("", mode):
            continue
        if kg < row.from_kg or kg > row.to_kg or km < row.from_km or km > row.to_km:
            continue
        if np.isnan(km) and (limits_km or row.per_km or row.per_kg_km):
            continue
        distance = np.nan_to_num(km)
        pays = row.per_shipment + row.per_kg * kg + (row.per_km + row.per_kg_km * kg) * distance
        rank = ((start > 0) + (end > 0), end, start, row.mode != "", limits_kg + limits_km)
        offers.append((rank, -max(pays, row.minimum_charge)))
    return -max(offers)[1] if offers else NAN


@pytest.mark.parametrize("seed", range(12))
def test_random_cards_agree_with_brute_force(seed):
    random, count = np.random.default_rng(seed), 5 + 12 * seed
    labels = ["", "", "", "dal", "LAX", "south", "hubs", "7", "77", "m5v", "TX", "CA", "US", "no"]
    table = pd.DataFrame({end: random.choice(labels, count) for end in ("origin", "destination")})
    table["mode"] = random.choice(["", "air", "road"], count)
    for unit in ("kg", "km"):  # Limits are ten apart, so there are no cracks.
        limits = 10.0 * np.sort(random.permuted(np.tile(np.arange(6), (count, 1)), axis=1)[:, :2])
        table[[f"from_{unit}", f"to_{unit}"]] = np.where(
            random.random((count, 2)) < 0.5, NAN, limits
        )
    table[list(CHARGES)] = random.random((count, 5)) * (random.random((count, 5)) < 0.6)
    kg, km = random.choice([*range(0, 60, 5)], 300), random.choice([NAN, *range(0, 60, 5)], 300)
    origin, destination = random.integers(len(PLACES), size=(2, 300))

    prices = RateCard(table).between("air", PLACES, PLACES).price(kg, km, origin, destination)

    rows, places = list(table.itertuples()), list(PLACES.itertuples())
    shipments = zip(kg, km, origin, destination, strict=True)
    expected = [brute_force(rows, "air", w, d, places[i], places[j]) for w, d, i, j in shipments]
    assert prices.tolist() == exactly(expected)


def test_a_zone_chart_prices_every_pair_of_many_places():
    prefix, weight = np.divmod(np.arange(130 * 150), 150)
    table = pd.DataFrame({"destination": (prefix + 100).astype(str), "from_kg": weight + 1})
    card = RateCard(table.assign(to_kg=weight + 1, per_shipment=1000 * prefix + weight + 1))
    code = np.random.default_rng(0).integers(10_000, 23_000, 10_000)
    prices = card.between("", PLACES, pd.DataFrame({"postal_code": code.astype(str)}))
    kg = np.array([0.4, 7.0, 149.2])[:, None, None]

    result = prices.price(kg, NAN, np.arange(5)[:, None], np.arange(len(code)))

    assert (result == 1000 * (code // 100 - 100) + np.ceil(kg)).all()


def test_a_real_card_with_weight_breaks(shared_data):
    sheet = pd.read_csv(shared_data / "freight" / "brunel_rate_card.csv")
    sheet.columns = ["mode", "origin", "from_kg", "to_kg", "minimum_charge", "per_kg", "by", "days"]
    ports = pd.DataFrame({"id": sheet["origin"].unique()})
    card = RateCard(sheet)
    for (carrier, port), rows in sheet.groupby(["mode", "origin"]):
        kg = ((rows["from_kg"] + rows["to_kg"]) / 2).to_numpy()[:, None]
        offers = np.maximum(rows["minimum_charge"].to_numpy(), rows["per_kg"].to_numpy() * kg)
        covers = (rows["from_kg"].to_numpy() <= kg) & (kg <= rows["to_kg"].to_numpy())
        prices = card.between(carrier, ports[ports["id"] == port], PLACES)
        cheapest = np.where(covers, offers, np.inf).min(axis=1)
        assert prices.price(kg[:, 0], NAN, 0, 0) == pytest.approx(cheapest)
    # This lane's bands end at 4.99, 9.99 and so on.
    prices = card.between("V444_6", pd.DataFrame({"id": ["PORT08"]}), PLACES)
    assert prices.price([4.995, 99.995], NAN, 0, 0) == pytest.approx([43.2272, 99.995 * 0.7132])


def test_a_real_grid_of_zones_by_weight(shared_data):
    grid = pd.read_csv(shared_data / "freight" / "parcel_base_rates.csv", index_col="lb")
    miles, pounds = [0, 150, 300, 600, 1000, 1400, 1800, NAN], [0, *grid.index]
    rows = [
        {"from_km": (miles[zone] + 1) * KM_PER_MILE, "to_km": miles[zone + 1] * KM_PER_MILE}
        | {"from_kg": (pounds[size] + 1) * KG_PER_LB, "to_kg": pounds[size + 1] * KG_PER_LB}
        | {"per_shipment": pay}
        for (size, zone), pay in np.ndenumerate(grid)
    ]
    kg, km = np.array(pounds[1:])[:, None] * KG_PER_LB, np.array([*miles[1:-1], 2500]) * KM_PER_MILE
    assert price(rows, kg, km) == grid.to_numpy().tolist()
    assert price(rows, kg[:-1] + 0.1, km[:-1] + 0.5) == grid.to_numpy()[1:, 1:].tolist()

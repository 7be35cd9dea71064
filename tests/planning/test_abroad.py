"""Studies outside the US: from towns or postal codes alone, and by sea."""

import pandas as pd
import pytest

import geonet
from tests.planning.shipping import doubts_of, planned
from tests.planning.small import about, shipped


@pytest.mark.parametrize(
    ("table", "currency"),
    [
        ("City,Country,Pallets\nKöln,Germany,900\nLyon,France,700\nDublin,Ireland,90\n", "EUR"),
        ("Pincode,Tonnes\n110001,900\n400001,800\n560001,600\n", "INR"),
        ("Cidade;UF;Paletes\nSão Paulo;SP;900\nSalvador;BA;300\nRecife;PE;200\n", "BRL"),
        ("Ciudad,Estado,Tarimas\nMonterrey,NL,900\nPuebla,Pue.,300\nLeón,Gto,200\n", "MXN"),
        ("city,pallets\nShanghai,900\n北京,800\nChengdu,500\n", "CNY"),
        ("Suburb,State,Pallets\nSydney,NSW,900\nPerth,WA,300\nHobart,TAS,60\n", "AUD"),
    ],
    ids=["Europe", "India", "Brazil", "Mexico", "China", "Australia"],
)
@pytest.mark.slow
def test_demand_alone_gives_a_plan_that_says_what_is_estimated(tmp_path, table, currency):
    (tmp_path / "demand.csv").write_text(table, encoding="utf-8")
    plan = planned(geonet.load_study(tmp_path / "demand.csv", overrides={"sites.count": 5}))
    notes = " ".join(plan.notes)

    assert set(plan._data.designs) == set(plan.open_sites)
    assert {"outbound", "labour", "space"} <= set(plan.costs)
    assert "OpenStreetMap" in plan._data.distance_basis
    assert "Freight is an estimate" in notes and "estimates for the whole country" in notes
    assert len(plan.doubts) == 1 and f"Set units.currency to {currency}" in doubts_of(plan)


def imported(sites, to, modes=("truckload",), **settings):
    """26 pallets from Shenzhen to a town."""
    places = [{"id": town, "city": town, "country": code} | own for town, code, own in sites]
    return geonet.Study(
        pd.DataFrame([{"id": "shop", "city": to[0], "country": to[1], "pallets": 26}]),
        pd.DataFrame(places).assign(fixed_cost=1),
        [{"id": "works", "city": "Shenzhen", "country": "CN"}],
        units={"currency": "USD"},
        transport={"inbound_modes": ["sea", "truckload"], "outbound_modes": modes},
        **settings,
    )


PORTS = [("Hamburg", "DE", {"group": "ports"}), ("Genova", "IT", {"group": "ports"})]


@pytest.mark.parametrize(
    ("town", "port"), [(("Berlin", "DE"), "Hamburg"), (("Bern", "CH"), "Genova")]
)
def test_an_overseas_plant_ships_through_the_better_port(town, port):
    plan = planned(imported(PORTS, town))
    voyage = plan.flows.iloc[0]

    assert shipped(plan, "mode") == about(
        {(f"works>{port}", "sea"): 26, (f"{port}>shop", "truckload"): 26}
    )
    assert 14_000 < voyage["distance_km"] < 20_000  # By Suez; round the Cape is 24,000.
    assert voyage["transit_days"] > 20


def test_the_drive_from_the_port_is_priced_as_a_truck():
    """Bern is some 300 km from Genoa, at about 5 cents a pallet-km where a ship takes 0.7."""
    port, inland = (
        planned(imported([site], ("Bern", "CH"))).flows.iloc[0]
        for site in (PORTS[1], ("Bern", "CH", {}))
    )

    assert inland["mode"] == "sea"
    assert 10 < (inland["cost"] - port["cost"]) / 26 < 30
    assert inland["co2_tonnes"] - port["co2_tonnes"] > 0.2


def test_an_island_is_served_by_sea():
    plan = planned(imported(PORTS[:1], ("Reykjavik", "IS"), ["truckload", "sea"]))

    assert list(plan.flows["mode"]) == ["sea", "sea"]

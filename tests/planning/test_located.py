"""Studies with places: lanes priced by distance, and sites costed by the warehouse model."""

import math

import pandas as pd
import pytest

import geonet
from geonet.core.errors import InputError
from geonet.planning.plan.routes import located_flows
from geonet.planning.solve import formulate
from geonet.solver.solve import solve_problem
from tests.planning.small import UNITS, VAN, about, check, column, shipped, study

DEGREE_KM = 6371.0088 * math.pi / 180


def on_a_meridian(lanes=None, **settings):
    """A plant, two sites and a customer, at 40, 41, 43 and 44 degrees north."""

    def table(column, **places):
        rows = [
            {"id": name, "lat": lat, "lon": -98, column: x} for name, (lat, x) in places.items()
        ]
        return pd.DataFrame(rows)

    return geonet.Study(
        table("demand", x=(44, 10)),
        table("fixed_cost", H=(41, 1), R=(43, 2)),
        table("unit_cost", P=(40, 0)),
        lanes and pd.DataFrame(lanes),
        roads={"source": "great-circle", "detour_factor": 1.5},
        units=UNITS,
        transport={"rate_per_unit_km": 2, "inbound_rate_per_unit_km": 1}
        | settings.pop("transport", {}),
        **settings,
    )


def in_degrees(plan):
    """A unit's freight, as degrees of latitude at the inbound rate."""
    freight = plan.flows["cost"].sum() / 10 / 1.5 / DEGREE_KM
    return pytest.approx(freight, rel=1e-5)  # The earth's mean radius has several values.


def test_unlisted_lanes_are_priced_by_distance_and_the_basis_is_stated(solve):
    """Through R it is 3 + 2 x 1, and through H 1 + 2 x 3."""
    plan = solve(on_a_meridian())

    assert (plan.open_sites, in_degrees(plan)) == (["R"], 5)
    assert "1.5" in plan._data.distance_basis
    assert located_flows(plan._data)[["origin_lat", "destination_lat"]].to_numpy().tolist() == [
        [40, 43],
        [43, 44],
    ]


FORBIDDEN = [{"origin": "P", "destination": "R", "unit_cost": None}]


def test_a_blank_lane_is_forbidden_and_any_site_may_feed_another_by_rule(solve):
    """Without P to R, H serves at 7. With transfers, the goods reach R through H at 5."""
    assert in_degrees(solve(on_a_meridian(FORBIDDEN))) == 7
    plan = solve(on_a_meridian(FORBIDDEN, rules={"site_to_site": True}))

    assert (set(shipped(plan)), in_degrees(plan)) == ({"P>H", "H>R", "R>x"}, 5)


def test_any_plant_may_ship_direct_by_rule(solve):
    """With no site allowed, the 4 degrees go direct at the outbound rate."""
    plan = solve(on_a_meridian(rules={"direct_shipment": True, "site_count": 0}))

    assert (set(shipped(plan)), in_degrees(plan)) == ({"P>x"}, 8)


def test_only_listed_lanes_exist_if_the_study_says_so(solve):
    """A lane that gives only a time or a limit still takes its distance from the map."""
    lanes = [
        {"origin": "P", "destination": "H", "max_flow": 99},
        {"origin": "H", "destination": "x", "duration_h": 3},
    ]
    plan = solve(on_a_meridian(lanes, transport={"listed_lanes_only": True}))

    assert (in_degrees(plan), plan.customers["duration_h"][0]) == (7, about(3))


def test_a_gap_in_the_listed_lanes_is_explained():
    def build(is_strict):
        lanes = [{"origin": "H", "destination": "x", "unit_cost": 1}]
        return on_a_meridian(lanes, transport={"listed_lanes_only": is_strict})

    check(build, True, False, "No supply reaches", "Set transport.listed_lanes_only = false")


def modelled(rent, wage=40_000, **others):
    return {"rent": rent, "wage": wage, "grid_co2": 0.5, **others}


def test_a_building_is_sized_to_its_throughput_and_pays_its_own_rent_and_grid(solve):
    """Space is 1.4 x rent x area. A sq ft emits 5.8 kWh x 0.5 kg and 11.38 kBtu x 53.06 g."""
    sites = {"A": modelled(5), "B": modelled(9)}
    plan = solve(
        study(
            {"a": 80_000}, sites, {"A": {"a": 0}, "B": {"a": 0}}, emissions={"price_per_tonne": 100}
        )
    )
    area = plan.costs["space"] / (1.4 * 5)

    assert plan.open_sites == ["A"]
    # The ledger is on the cost curve, which keeps within 1% of the exact design.
    assert column(plan.sites, "area_sqft")["A"] == pytest.approx(area, rel=0.01)
    assert plan.co2_tonnes == about(area * (5.8 * 0.5 + 11.38 * 0.05306) / 1000)
    assert plan.costs["carbon"] == about(100 * plan.co2_tonnes)
    assert min(plan.costs[part] for part in ("labour", "equipment", "working_capital")) > 0
    assert set(plan._data.designs) == {"A"}


@pytest.mark.parametrize(
    "settings",
    [
        {"rules": {"single_source": False, "open": ["C"]}},
        {
            "emissions": {"price_per_tonne": 50},
            "periods": {"count": 2, "growth_per_year": 2, "discount_rate": 0.1},
        },
        {"objective": "co2"},
    ],
)
def test_the_ledger_prices_cost_curves_as_the_solver_did(solve, settings):
    sites = {"A": modelled(5, capacity=300_000), "B": modelled(7, 30_000), "C": modelled(30)}
    lanes = {"A": {"a": 1, "b": 9}, "B": {"a": 5, "b": 1}, "C": {"a": 90, "b": 90}}
    clean = {"modes": {"van": VAN | {"co2_kg_per_tonne_km": 1}}}
    case = study({"a": 350_000, "b": 40_000}, sites, lanes, transport=clean, **settings)

    assert solve(case).objective_value == about(solve_problem(formulate(case)[1], gap=0).cost)


def test_a_carbon_cap_counts_buildings(solve):
    """The dearer site is on a clean grid. A cap just under the cheap one's CO2 moves the plan."""
    sites = {"A": modelled(5), "B": modelled(6, grid_co2=0.1)}
    case = study({"a": 80_000}, sites, {"A": {"a": 0}, "B": {"a": 0}})
    emitted = solve(case).co2_tonnes

    assert solve(case.with_overrides({"emissions.cap_tonnes": emitted + 0.01})).open_sites == ["A"]
    assert solve(case.with_overrides({"emissions.cap_tonnes": emitted - 0.01})).open_sites == ["B"]


def test_what_was_assumed_or_not_counted_is_noted():
    sites = {"A": modelled(5), "B": 1}
    lanes = {"A": {"a": 1}, "B": {"a": {"unit_cost": 1}}}
    case = study({"a": 1}, sites, lanes, units={"flow": None}, rules={"site_to_site": True})
    notes = " ".join(geonet.solve(case).notes)

    for phrase in (
        "taken as pallets a year",
        "inbound freight is not counted",
        "mixes two kinds",
        "a cost but no distance",
        "site_to_site has no effect",
    ):
        assert phrase in notes


def test_a_site_needs_costs_exactly_if_it_may_open():
    """B has no costs, and no place from which to look them up."""

    def case(status, **rules):
        sites = {"A": 5, "B": {"status": status}}
        return study({"a": 1}, sites, {"A": {"a": 1}, "B": {"a": 1}}, rules=rules)

    assert geonet.solve(case("candidate", closed=["B"])).total_cost == about(6)
    with pytest.raises(InputError, match="'B' have no costs"):
        geonet.solve(case("closed", open=["B"]))


def test_dollar_defaults_need_an_exchange_rate():
    """A truck of 20 t carries 20 pallets, at $1.4043 a km with 16.7% empty. A dollar is 2 euros."""

    def case(**units):
        transport = {"outbound_modes": ["truckload"]}
        return study(
            {"a": 20},
            {"A": 0},
            {"A": {"a": 1}},
            transport=transport,
            units={"currency": "EUR", **units},
            format_version=1,
        )

    with pytest.raises(InputError, match=r"set units\.exchange_rate"):
        geonet.solve(case())
    assert geonet.solve(case(exchange_rate=2)).total_cost == about(2 * 1.4043 / 0.833)

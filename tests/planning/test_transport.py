"""Modes and their tariffs, contract lanes, lane limits, service and carbon."""

from tests.planning.small import about, column, shipped, study

SPLIT = {"single_source": False}
# Twice the van's price, a quarter of its CO2, and slow.
BARGE = {"rate_per_unit_km": 2, "co2_kg_per_tonne_km": 250, "speed_kph": 5}
BOTH = {"outbound_modes": ["van", "barge"], "modes": {"barge": BARGE}}


def only_mode(**figures):
    return {"outbound_modes": ["own"], "modes": {"own": figures}}


def freight(plan):
    return dict(zip(plan.flows["destination"], plan.flows["cost"], strict=True))


def test_a_vehicles_cost_fuel_and_co2_include_its_empty_running(solve):
    """40 pallets fill 2 trucks, which drive 2 x 100 / (1 - 0.2) = 250 km, on 200 / 2.5 litres."""
    truck = only_mode(
        cost_per_vehicle_km=2,
        empty_share=0.2,
        pallets_per_vehicle=20,
        co2_kg_per_vehicle_km=0.8,
        co2_kg_per_litre=2.5,
    )
    plan = solve(study({"a": 40}, {"A": 0}, {"A": {"a": 100}}, transport=truck))

    assert (plan.total_cost, plan.co2_tonnes, plan.flows["fuel_litres"][0]) == about((500, 0.2, 80))


def test_bands_handling_and_a_minimum_charge(solve):
    """3 a km up to 10 km, 2 up to 50, then 1, and 4 for handling. At least 100 for 5 units."""
    bands = [{"up_to_km": 10, "rate_per_unit_km": 3}, {"up_to_km": 50, "rate_per_unit_km": 2}]
    tariff = only_mode(
        rate_per_unit_km=1, bands=bands, handling_per_pallet=4, minimum_charge=100, shipment_size=5
    )
    lanes = {"A": {"a": 2, "b": 10, "c": 30, "d": 80}}
    plan = solve(study(dict.fromkeys("abcd", 1), {"A": 0}, lanes, transport=tariff))

    assert freight(plan) == about({"a": 20, "b": 34, "c": 64, "d": 84})


def test_the_built_in_modes_are_chosen_by_cost_within_their_range(solve):
    """For a 500 kg pallet, rail is 25 + 0.9 / 26 / 0.833 a km and runs from 500 km.

    A truckload is 1.4043 / 26 / 0.833 a km, so rail wins beyond 1,074 km. Parcel never does.
    """
    modes = {"outbound_modes": ["parcel", "ltl", "truckload", "rail"], "pricing": "vehicle"}
    lanes = {"A": {"a": 1000, "b": 1200}}
    plan = solve(
        study({"a": 1, "b": 1}, {"A": 0}, lanes, transport=modes, units={"kg_per_pallet": 500})
    )

    assert set(shipped(plan, "mode")) == {("A>a", "truckload"), ("A>b", "rail")}
    assert freight(plan)["b"] == about(25 + 1200 * 0.9 / 26 / 0.833)
    assert column(plan.customers, "duration_h")["b"] == about(24 + 1200 / 45)


def test_a_mode_runs_only_between_its_shortest_and_longest_lane(solve):
    """The half-price mode runs from 10 to 20 km."""
    short = {"rate_per_unit_km": 0.5, "min_distance_km": 10, "max_distance_km": 20}
    transport = {"outbound_modes": ["van", "short"], "modes": {"short": short}}
    plan = solve(
        study(
            dict.fromkeys("abc", 1),
            {"A": 0},
            {"A": {"a": 8, "b": 16, "c": 24}},
            transport=transport,
        )
    )

    assert freight(plan) == about({"a": 8, "b": 8, "c": 24})


def test_flat_rates_replace_the_modes_and_scale_with_freight(solve):
    """10 x (3 km x 0.5 inbound + 2 km x 4 outbound), all doubled."""
    rates = {"rate_per_unit_km": 4, "inbound_rate_per_unit_km": 0.5}
    lanes = {"P": {"A": 3}, "A": {"a": 2}}
    plan = solve(study({"a": 10}, {"A": 0}, lanes, {"P": 0}, transport=rates, scale={"freight": 2}))

    assert plan.costs == about({"inbound": 30, "outbound": 160})


def test_a_contract_price_overrides_every_mode_even_when_it_is_dearer(solve):
    """The lane's 2 km would cost 2. The contract says 7, and CO2 still follows the distance."""
    lanes = {"A": {"a": {"distance_km": 2, "unit_cost": 7}}}
    plan = solve(study({"a": 10}, {"A": 0}, lanes, transport=BOTH))

    assert (plan.total_cost, plan.co2_tonnes) == about((70, 20))


def test_a_contract_for_another_mode_competes_and_the_notes_say_so(solve):
    """The carrier's 1 beats the van's 2 km, for the 4 units that it will take: 4 + 6 x 2."""
    lanes = {"A": {"a": [2, {"mode": "carrier", "unit_cost": 1, "max_flow": 4}]}}
    plan = solve(study({"a": 10}, {"A": 0}, lanes, rules=SPLIT), binds="outbound_max_flow")

    assert shipped(plan, "mode") == about({("A>a", "carrier"): 4, ("A>a", "van"): 6})
    assert plan.total_cost == about(16)
    assert any("compete with the road-priced lane" in note for note in plan.notes)


def test_a_lane_to_a_customer_carries_its_minimum(solve):
    """B must ship 3, so it opens: 2 + 3 x 5 + 7."""
    lanes = {"A": {"a": 1}, "B": {"a": {"distance_km": 5, "min_flow": 3}}}
    plan = solve(study({"a": 10}, {"A": 0, "B": 2}, lanes, rules=SPLIT), binds="outbound_min_flow")

    assert plan.total_cost == about(24)


def test_supply_lanes_keep_their_limits(solve):
    """10 reach R by three ways, at 1, 2 and 5. The first takes 3 at most and the last 2 at least.

    3 + 5 x 2 + 2 x 5 = 23, whether the ways are plants' lanes or hubs'.
    """
    ways = {"X": {"distance_km": 1, "max_flow": 3}, "Y": 2, "Z": {"distance_km": 5, "min_flow": 2}}
    lanes = {name: {"R": lane} for name, lane in ways.items()} | {"R": {"x": 0}}
    from_plants = study({"x": 10}, {"R": 0}, lanes, dict.fromkeys(ways, 0))
    from_hubs = study(
        {"x": 10}, dict.fromkeys(lanes, 0), lanes | {"P": dict.fromkeys(ways, 0)}, {"P": 0}
    )

    assert solve(from_plants, binds="inbound_min_flow inbound_max_flow").total_cost == about(23)
    assert solve(from_hubs, binds="transfer_min_flow transfer_max_flow").total_cost == about(23)


# A alone costs 9 + 8 = 17. B costs 20 more and saves 7.
REMOTE = ({"a": 9, "b": 1}, {"A": 0, "B": 20}, {"A": {"a": 1, "b": 8}, "B": {"b": 1}})


def test_a_distance_limit_includes_its_end(solve):
    assert solve(study(*REMOTE, rules={"max_distance_km": 8})).total_cost == about(17)
    assert solve(study(*REMOTE, rules={"max_distance_km": 7.9})).total_cost == about(30)


def test_a_customers_own_limit_replaces_the_overall_one(solve):
    def total(own, overall):
        demand = {"a": 9, "b": {"demand": 1, "max_distance_km": own}}
        return solve(study(demand, *REMOTE[1:], rules={"max_distance_km": overall})).total_cost

    assert (total(5, None), total(9, 2)) == about((30, 17))


def test_a_time_limit_rules_out_the_slow_mode(solve):
    """At half the van's price the barge wins, until its 10 km at 5 km/h exceed the limit."""
    transport = BOTH | {"modes": {"barge": BARGE | {"rate_per_unit_km": 0.5}}}
    case = study({"a": 1}, {"A": 0}, {"A": {"a": 10}}, transport=transport)

    assert solve(case.with_overrides({"rules.max_duration_h": 2})).total_cost == about(5)
    assert solve(case.with_overrides({"rules.max_duration_h": 1.9})).total_cost == about(10)


def test_a_service_level_counts_demand_and_not_customers(solve):
    """A alone has 90% of demand within 5 km, or within 3 minutes at 88 km/h."""

    def case(share, **within):
        return study(*REMOTE, rules={"service": [{"share": share, **within}]})

    assert solve(case(0.9, within_km=5)).total_cost == about(17)
    assert solve(case(0.91, within_km=5), binds="service_level_1").total_cost == about(30)
    assert solve(case(0.91, within_h=0.05)).total_cost == about(30)


def test_unserved_demand_is_not_within_reach(solve):
    """Dropping b for 1 would be cheapest, but 95% must be near a site."""
    rules = {"unserved_penalty": 1, "service": [{"share": 0.95, "within_km": 9}]}

    assert solve(study(*REMOTE, rules=rules)).total_cost == about(17)


def carbon_study(**settings):
    """By van, 10 units cost 40 and emit 40 t. By barge they cost 80 and emit 10 t."""
    return study({"a": 10}, {"A": 0}, {"A": {"a": 4}}, transport=BOTH, **settings)


def test_a_carbon_price_changes_the_mode_once_it_exceeds_the_cost_of_a_tonne_saved(solve):
    """Saving 30 t costs 40. At 1 a tonne: 40 + 40. At 2: 80 + 20."""
    low, high = (solve(carbon_study(emissions={"price_per_tonne": price})) for price in (1, 2))

    assert (low.total_cost, low.cash_cost, low.co2_tonnes) == about((80, 40, 40))
    assert high.costs == about({"outbound": 80, "carbon": 20})


def test_a_carbon_cap_is_met_by_the_cheapest_mix(solve):
    """For 25 t, half goes by barge: 60. Under a single source, all of it does."""
    cap = {"cap_tonnes": 25}
    mixed = solve(carbon_study(emissions=cap, rules=SPLIT), binds="carbon_cap")

    assert (mixed.total_cost, mixed.co2_tonnes) == about((60, 25))
    assert solve(carbon_study(emissions=cap)).total_cost == about(80)


def test_a_carbon_cap_counts_inbound_lanes(solve):
    """P is free but emits 5 a unit; Q costs 9 and emits 1. For 30 t, half each: 25 + 50."""
    lanes = {"P": {"A": 5}, "Q": {"A": 1}, "A": {"a": 0}}
    plan = solve(study({"a": 10}, {"A": 0}, lanes, {"P": 0, "Q": 9}, emissions={"cap_tonnes": 30}))

    assert (plan.total_cost, plan.co2_tonnes) == about((75, 30))


def test_least_co2_is_shown_at_its_full_cost(solve):
    plan = solve(carbon_study(objective="co2"))

    assert (plan.objective_value, plan.lower_bound, plan.total_cost) == about((10, 10, 80))

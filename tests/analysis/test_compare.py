from dataclasses import replace

import pytest

import geonet
from geonet.analysis import compare
from geonet.analysis.footprint import Footprint, read_footprint
from tests.small_studies import american, on_a_line


def totals(comparison):
    return {each.name: pytest.approx(each.total_cost) for each in comparison.footprints}


def test_today_stands_beside_its_best_assignment_and_the_optimum():
    """Today A and B are open and A serves c: 250 + 300. B serving c saves 100. A and C: 310."""
    study = on_a_line(fixed=(100, 150, 110), current=("A", "B", "A"))
    comparison = compare.compare_scenarios(study)
    assert totals(comparison) == {compare.TODAY: 550, compare.REASSIGNED: 450, compare.BASE: 310}
    moved = compare.moved_customers(*comparison.footprints[::2])
    assert moved[["id", "from_site", "to_site"]].to_numpy().tolist() == [
        ["b", "B", "A"],
        ["c", "A", "C"],
    ]


def test_a_plan_chosen_by_transport_alone_is_priced_in_full():
    study = on_a_line(fixed=(100, 150, 110), scenarios={"freight": {"objective": "transport"}})
    assert totals(compare.compare_scenarios(study)) == {"base": 310, "freight": 360}


def test_a_carbon_charge_is_kept_out_of_cash():
    study = american(scenarios={"carbon": {"emissions.price_per_tonne": 50}})
    base, priced = compare.compare_scenarios(study).footprints
    assert priced.total_cost - priced.cash_cost == pytest.approx(50 * priced.co2_tonnes)
    assert priced.cash_cost >= base.cash_cost * (1 - 1e-9)


def test_failed_scenarios_do_not_stop_the_rest():
    scenarios = {
        "impossible": {"rules.site_count": 1, "rules.max_distance_km": 5},
        "mistyped": {"rules.site_cuont": 1},
        "one": {"rules.site_count": 1},
    }
    results = compare.compare_scenarios(on_a_line(scenarios=scenarios)).results
    assert list(results) == ["base", *scenarios]
    assert isinstance(results["impossible"], geonet.InfeasibleError)
    assert "site_count" in str(results["mistyped"])
    assert results["one"].total_cost == pytest.approx(400)


def test_a_difference_within_the_proven_gap_is_a_tie():
    def plan(cost, bound):
        summary = {"cash_cost": cost, "objective_value": cost, "lower_bound": bound}
        return Footprint("", summary | {"objective": "cost"}, None, None)

    assert compare.is_tie(plan(100, 100), plan(101, 99))
    assert not compare.is_tie(plan(100, 100), plan(101, 100.5))


def test_a_saved_folder_compares_equal_to_its_plan(tmp_path):
    plan = geonet.solve(american())
    plan.save(tmp_path, reports=False)
    live, saved = Footprint.of(plan._data, "plan"), read_footprint(tmp_path, "plan")
    comparison = compare.compare_footprints([live, saved])
    assert list(comparison.results) == ["plan", "plan (2)"]
    assert compare.is_tie(live, saved)
    assert compare.moved_customers(live, saved).empty
    in_euros = replace(saved, summary=saved.summary | {"currency": "EUR"})
    with pytest.raises(geonet.InputError, match="EUR"):
        compare.compare_footprints([live, in_euros])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "nothing to compare"),
        ({"scenarios": {"base": {}}}, "Rename the scenario"),
        ({"actual_costs": {"outbond": 1}}, "Did you mean 'outbound'"),
    ],
)
def test_a_comparison_that_cannot_be_made_says_why(settings, message):
    with pytest.raises(geonet.InputError, match=message):
        compare.compare_scenarios(on_a_line(**settings))

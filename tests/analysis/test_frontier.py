from itertools import pairwise

import pytest

import geonet
from geonet.analysis.frontier import price_of_tonne_saved, trace_frontier
from tests.small_studies import american, on_a_line


def test_each_site_count_has_its_cost_by_hand():
    """B alone: 150 + 300. A and C: 210 + 100. All three: 360."""
    points = trace_frontier(on_a_line(fixed=(100, 150, 110)), "sites").points
    assert [point.total_cost for point in points] == pytest.approx([450, 310, 360])


@pytest.mark.slow
def test_more_sites_shorten_deliveries_and_the_least_cost_is_the_optimum():
    study = american()
    points = trace_frontier(study, "sites").points
    assert [len(point.open_sites) for point in points] == [1, 2, 3, 4, 5, 6]
    assert min(p.total_cost for p in points) == pytest.approx(geonet.solve(study).total_cost)
    nearest = trace_frontier(
        american(objective="p_median", rules={"site_count": [1, 6]}), "sites"
    ).points
    distances = [point.summary["mean_distance_km"] for point in nearest]
    assert distances[0] > distances[-1]
    assert all(later <= earlier + 1e-6 for earlier, later in pairwise(distances))


def test_a_range_limits_the_counts_and_impossible_ones_are_listed():
    frontier = trace_frontier(
        on_a_line(capacity=(20, 20, 20), rules={"site_count": [1, 2]}), "sites"
    )
    assert [point.name for point in frontier.points] == ["2 sites"]
    assert isinstance(frontier.failures["1 site"], geonet.InfeasibleError)


@pytest.mark.slow
def test_less_co2_costs_more_and_each_point_is_the_optimum_under_its_own_cap():
    study = american(scale={"freight": 0.15})
    points = trace_frontier(study, "co2").points
    assert len(points) >= 3
    assert points[0].total_cost == pytest.approx(geonet.solve(study).total_cost)
    for dirtier, cleaner in pairwise(points):
        assert cleaner.co2_tonnes < dirtier.co2_tonnes
        assert price_of_tonne_saved(dirtier, cleaner) > 0
        capped = study.with_overrides({"emissions.cap_tonnes": cleaner.co2_tonnes * (1 + 1e-7)})
        assert geonet.solve(capped).total_cost == pytest.approx(cleaner.total_cost)

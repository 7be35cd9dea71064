import math

import pytest

import geonet
from geonet.analysis.explain import explain_sites
from geonet.study.editing import with_site_values
from tests.small_studies import american, on_a_line


def test_a_small_case_by_hand():
    """A and C cost 310. B and C: 360. Without C, B alone: 450. If C fails, A hauls c 30 km."""
    sites = explain_sites(on_a_line(fixed=(100, 150, 110))).sites.set_index("id")
    assert sites["extra_cost"].to_dict() == pytest.approx({"A": 50, "B": 50, "C": 140})
    assert sites.loc["A", "substitute"] == "B"
    assert sites.loc["C", ["opens", "closes"]].tolist() == [["B"], ["A"]]
    assert sites.loc["B", "winning_fixed_cost"] == pytest.approx(100)
    assert sites.loc["C", "failure_cost"] == pytest.approx(300 - 110)


def test_a_failure_leaves_unserved_what_the_others_cannot_hold():
    sites = explain_sites(on_a_line(fixed=(100, 900, 110), capacity=(20, 0.5, 10))).sites
    sites = sites.set_index("id")
    assert sites["failure_unserved"].dropna().to_dict() == {"A": 20, "C": 10}
    assert sites.loc["A", "extra_cost"] == math.inf
    assert "No plan" in sites.loc["A", "message"]


@pytest.mark.slow
def test_explanations_equal_direct_solves():
    study = american(scale={"freight": 0.3, "rent": 1.5})
    explanation = explain_sites(study)
    base, rents = explanation.base.total_cost, 0
    for site in explanation.sites.itertuples():
        flipped = study.with_overrides({"rules.closed" if site.open else "rules.open": [site.id]})
        assert geonet.solve(flipped).total_cost - base == pytest.approx(site.extra_cost, abs=0.01)
        if site.loses_when_free is True:
            assert site.id not in geonet.solve(with_site_values(study, site.id, rent=0)).open_sites
        elif not site.open:
            rents += 1
            for factor, wins in ((0.98, True), (1.02, False)):
                trial = with_site_values(study, site.id, rent=site.winning_rent / 1.5 * factor)
                assert (site.id in geonet.solve(trial).open_sites) == wins
    assert rents


def test_an_unknown_site_is_named():
    with pytest.raises(geonet.InputError, match="Did you mean 'west'"):
        explain_sites(american(), ["wset"])

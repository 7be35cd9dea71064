from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize

import geonet
from geonet.analysis.candidates.greenfield import find_greenfield
from geonet.core.errors import InputError
from geonet.core.sphere import great_circle_km
from geonet.reference.counties import county_at
from geonet.reports.candidates.greenfield import save_greenfield
from geonet.study.demand_only import load_demand

HOSTILE = "</script><img src=x onerror=alert(1)>"
EUROPE = [
    (48.8566, 2.3522, 90),  # Paris
    (50.6292, 3.0573, 20),
    (47.2184, -1.5536, 20),
    (52.2297, 21.0122, 60),  # Warsaw
    (50.0647, 19.9450, 10),
    (54.3520, 18.6466, 10),
]


def study_of(places, **overrides):
    rows = [
        {"id": f"c{n}", "lat": float(lat), "lon": float(lon), "demand": float(demand)}
        for n, (lat, lon, demand) in enumerate(places)
    ]
    source = {"rows": rows, "trust_coordinates": True}
    return load_demand(None, None, {"demand": source, **overrides})


def placed(places, count):
    return find_greenfield(study_of(places), (count, count)).placements[0]


def scattered(count, seed=0):
    """Customers on the Great Plains."""
    return np.random.default_rng(seed).uniform((35, -103, 1), (43, -92, 9), (count, 3))


def mean_km(places, sites):
    km = great_circle_km(sites[:, :1], sites[:, 1:2], places[:, 0], places[:, 1])
    return np.average(km.min(axis=0), weights=places[:, 2])


def test_one_site_is_where_a_general_optimiser_puts_it():
    places = scattered(40)
    best = minimize(lambda x: mean_km(places, x[None]), [36, -100], method="Nelder-Mead", tol=1e-8)

    found = placed(places, 1)

    assert found.mean_distance_km == pytest.approx(best.fun, rel=1e-6)
    assert found.sites[["lat", "lon"]].iloc[0].tolist() == pytest.approx(best.x, abs=0.01)


def test_free_sites_beat_every_choice_among_the_customers():
    places = scattered(16, seed=1)
    choices = combinations(range(16), 3)

    found = placed(places, 3)

    assert found.mean_distance_km < min(mean_km(places, places[list(c)]) for c in choices)
    sites = found.sites[["lat", "lon"]].to_numpy()
    assert found.mean_distance_km == pytest.approx(mean_km(places, sites))
    assert list(found.sites["demand"]) == pytest.approx(np.bincount(found.site, places[:, 2]))


def test_a_customer_with_most_of_the_demand_holds_the_site():
    """It is the median, where a centre of gravity would lie between the towns."""
    sites = placed(EUROPE, 2).sites

    assert list(sites["name"]) == ["Paris, FR", "Warsaw, PL"]
    assert sites[["lat", "lon"]].to_numpy().tolist() == [[48.8566, 2.3522], [52.2297, 21.0122]]


def test_many_customers_are_grouped_without_losing_their_clumps():
    random = np.random.default_rng(2)
    centres = np.array([(lat, lon) for lat in (36, 41) for lon in (-102, -98, -94)], dtype=float)
    points = np.repeat(centres, 300, axis=0) + random.normal(0, 0.3, (1800, 2))
    places = np.column_stack([points, np.ones(1800)])

    found = placed(places, 6)

    assert list(found.sites["customers"]) == [300] * 6
    assert found.mean_distance_km < mean_km(places, centres)


def test_a_range_falls_to_zero_at_the_number_of_places_in_any_row_order():
    places = np.vstack([scattered(5), scattered(5), [(40, -100, 0)]])

    means, backwards = (
        [each.mean_distance_km for each in find_greenfield(study_of(rows)).placements]
        for rows in (places, places[::-1])
    )

    assert len(means) == 5
    assert all(np.diff(means) < 0)
    assert means[-1] == pytest.approx(0, abs=0.002)  # Coordinates are rounded to a metre.
    assert backwards == pytest.approx(means)


def test_demand_across_the_date_line_is_near_itself():
    found = placed([(-16.43, 179.37, 5), (-16.80, -179.99, 4), (-16.78, 179.34, 4)], 1)

    assert found.max_distance_km < 100
    assert found.sites["name"][0].endswith(", FJ")


@pytest.mark.parametrize(
    "places",
    [
        [(29.95, -90.07, 1), (27.95, -82.46, 1), (25.90, -97.50, 1), (26.14, -81.79, 1)],
        [(42.33, -83.05, 1), (42.89, -78.88, 1), (45.06, -83.43, 1), (44.69, -75.49, 1)],
    ],
    ids=["the Gulf of Mexico", "Ontario"],
)
def test_a_site_for_us_demand_is_moved_out_of(places):
    found = placed(places, 1)

    site = found.sites.iloc[0]
    assert site["moved_km"] > 20
    assert county_at(site["lat"], site["lon"])[0] != ""
    assert found.mean_distance_km == pytest.approx(
        mean_km(np.array(places), found.sites[["lat", "lon"]].to_numpy())
    )


def test_a_study_gives_its_demand_and_count_and_needs_no_usable_sites(tmp_path):
    (tmp_path / "d.csv").write_text(
        'id,city,product,kg\na,"Lyon, France",x,3\na,"Lyon, France",y,3\nb,"Nice, France",x,5\n'
    )
    (tmp_path / "study.yaml").write_text(
        "demand: d.csv\nsites: absent.csv\nscenarios: {one: {rules.site_count: 1}}\n"
    )

    (found,) = find_greenfield(load_demand(tmp_path, "one", {})).placements

    assert found.sites[["name", "demand"]].to_numpy().tolist() == [["Lyon, FR", 11]]


@pytest.mark.parametrize(
    ("places", "count", "message"),
    [
        (EUROPE, 7, "more than the 6 places"),
        (EUROPE, 0, "from 1 to 200"),
        (scattered(300), 201, "from 1 to 200"),
        ([(48.85, 2.35, 0)], 1, "Every demand is 0"),
    ],
)
def test_impossible_requests_are_explained(places, count, message):
    with pytest.raises(InputError, match=message):
        placed(places, count)


@pytest.mark.parametrize("unit", ["km", "mi"])
def test_us_sites_are_left_to_the_warehouse_model(tmp_path, unit):
    places = scattered(12)
    save_greenfield(find_greenfield(study_of(places, units={"distance": unit}), (1, 2)), tmp_path)

    sites = {"file": str(tmp_path / "greenfield_sites.csv"), "where": {"site_count": "2"}}
    demand = pd.DataFrame(places, columns=["lat", "lon", "pallets"])
    study = geonet.Study(demand, sites, roads="great-circle")

    assert (list(study.sites["id"]), study.warnings) == (["site-1-of-2", "site-2-of-2"], ())
    assert geonet.solve(study).costs["space"] > 0


@pytest.mark.slow
def test_the_command_works_abroad_without_dollars(geonet_command, tmp_path, page):
    demand = pd.DataFrame(EUROPE, columns=["North", "lon", "kg"]).assign(name=HOSTILE, id=range(6))
    demand.to_csv(tmp_path / "demand.csv", index=False)

    result = geonet_command(
        *("greenfield", "--demand", "demand.csv", "--site-count", "1-2"),
        *("--column", "lat=North", "--set", f"name={HOSTILE}"),
        *("--set", "estimate_abroad=false"),
    )

    assert result.returncode == 0, result.stderr
    assert "fixed_cost of 0" in result.stderr
    study = geonet.Study(
        demand.rename(columns={"North": "lat"}),
        tmp_path / "maps/greenfield_sites.csv",
        objective="p_median",
        rules={"site_count": 2},
        roads={"source": "great-circle", "detour_factor": 1},
    )
    means = pd.read_csv(tmp_path / "maps/greenfield.csv")["mean_distance_km"]
    assert geonet.solve(study).objective_value == pytest.approx(means[1], rel=1e-4)

    page.goto((tmp_path / "maps/greenfield.html").as_uri())
    text = page.locator("main").inner_text()
    assert page.locator("h1").inner_text() == HOSTILE
    assert "not proven" in text
    assert "$" not in text
    assert page.locator(".leaflet-marker-icon").all_inner_texts() == ["Paris, FR", "Warsaw, PL"]
    page.locator("button[data-plan='0']").click()
    assert page.locator(".leaflet-marker-icon").count() == 1


@pytest.mark.parametrize("count", ["five", "8-3"])
@pytest.mark.slow
def test_a_bad_count_is_refused(geonet_command, count):
    result = geonet_command("greenfield", "--demand", "demand.csv", "--site-count", count)

    assert result.returncode == 2
    assert f"a number or a range, as 5 or 3-8; got '{count}'" in result.stderr

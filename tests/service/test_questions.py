"""A candidate added on the map is costed like its surroundings."""

import pandas as pd
import pytest
from geonet.service.work.new_sites import with_new_sites

from geonet.core.errors import InputError
from geonet.study.study import Study

PARIS, LYON, RENO = (48.85, 2.35), (45.76, 4.84), (39.53, -119.81)


def added(site_places, place, **columns):
    sites = pd.DataFrame(site_places, columns=["lat", "lon"]).assign(id=["a", "b"], **columns)
    study = Study(sites[["id", "lat", "lon"]].assign(demand=1), sites)
    places = pd.DataFrame([{"id": "new", "lat": place[0], "lon": place[1]}])
    study, (note,) = with_new_sites(study, places)
    return study.sites.iloc[-1], note


def test_stated_costs_come_from_the_nearest_site():
    site, note = added([PARIS, LYON], (45, 5), fixed_cost=[10, 20], capacity=[5, 6])

    assert (site["fixed_cost"], site["capacity"], site["status"]) == (20, 6, "candidate")
    assert "costs and capacity of b" in note


def test_in_the_us_prices_are_left_to_the_county():
    site, note = added([(40, -100), (41, -90)], RENO, rent=[5, 6], wage=[30000, 40000])

    assert site[["rent", "wage", "fixed_cost"]].isna().all()
    assert site["name"] == "new (Washoe County, NV)"
    assert "Washoe County, NV" in note


def test_elsewhere_prices_come_from_the_nearest_site():
    site, _ = added([PARIS, LYON], (49, 2), rent=[5, 6], wage=[30000, 40000])

    assert (site["rent"], site["wage"]) == (5, 30000)


def test_a_place_without_known_prices_is_refused():
    with pytest.raises(InputError, match="No rent or wage is known for 'new'"):
        added([RENO, (41, -90)], (30, -140))

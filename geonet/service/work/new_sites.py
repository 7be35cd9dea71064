"""Candidates placed on the map, costed like their surroundings."""

import numpy as np
import pandas as pd

from geonet.core.errors import InputError
from geonet.core.sphere import great_circle_km
from geonet.reference.counties import counties, county_at
from geonet.study.editing import with_candidates
from geonet.study.study import Study

_STATED_COSTS = ["fixed_cost", "variable_cost", "capacity", "min_throughput", "storage_capacity"]
_LOCAL_PRICES = ["rent", "wage", "grid_co2"]
_ALWAYS = ["region", "opening_cost", "cost_of_capital", "equipment_cost_factor"]


def with_new_sites(study: Study, places: pd.DataFrame) -> tuple[Study, list[str]]:
    """The study with sites at some `id, lat, lon`, and a note on how each is costed.

    A new site must compete on the same terms as the others. So it takes the nearest site's
    stated costs where that has some, else its US county's prices, else that site's prices.
    """
    if places.empty:
        return study, []
    sites = study.sites.dropna(subset="lat")
    if sites.empty or study.settings.transport.listed_lanes_only:
        raise InputError("This study uses only its listed lanes, so a new site would have none.")
    county_table = counties().set_index("fips")
    county_names = county_table["name"] + ", " + county_table["state"]
    rows, notes = [], []
    for place in places.to_dict("records"):
        lat, lon = place["lat"], place["lon"]
        km = great_circle_km(lat, lon, sites["lat"].to_numpy(), sites["lon"].to_numpy())
        nearest, county = sites.iloc[np.argmin(km)], county_names.get(county_at(lat, lon)[0])
        if nearest[["fixed_cost", "variable_cost"]].notna().any():
            copied, basis = _STATED_COSTS, f"the costs and capacity of {nearest['name']}"
        elif county and study.settings.per_dollar is not None:
            copied, basis = [], f"the rent and wages of {county}"
        elif nearest[["rent", "wage"]].notna().all():
            copied, basis = _LOCAL_PRICES, f"the rent and wages of {nearest['name']}"
        else:
            raise InputError(
                f"No rent or wage is known for '{place['id']}' at {lat:.3f}, {lon:.3f}: geonet's "
                "own cover the US only. Move it, or give the study's sites a rent and a wage."
            )
        name = f"{place['id']} ({county})" if county else place["id"]
        rows.append({**nearest[[*copied, *_ALWAYS]], **place, "name": name})
        notes.append(f"{place['id']} was added at {lat:.3f}, {lon:.3f}, with {basis}.")
    return with_candidates(study, pd.DataFrame(rows)), notes

"""Greenfield analysis: where sites would stand if only the distance to demand mattered."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geonet.analysis.candidates.medians import best_medians, nearest
from geonet.analysis.candidates.towns import Towns
from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.errors import InputError
from geonet.core.sphere import EARTH_RADIUS_KM, great_circle_km, unit_vectors
from geonet.reference.counties import county_at
from geonet.reference.states import country_of
from geonet.reference.towns import town_label
from geonet.study.demand_only import DemandStudy

MOST_SITES, MOST_COUNTS = 200, 30
_USUAL_COUNTS = (1, 10)
_DECIMALS = 5  # of a degree: about a metre
_LANDINGS = 25  # towns, and as many customers, tried for a site that fell where none can stand
_NAME_SLACK, _MOST_NAME_SLACK_KM = 0.15, 25.0  # the first as a share of its mean distance


@dataclass(frozen=True, eq=False)
class Placement:
    """One number of sites, and each customer's nearest.

    `sites` has `id, name, country, lat, lon, town_km, moved_km, demand, customers,
    mean_distance_km`, from the busiest. `site` gives rows of it.
    """

    sites: pd.DataFrame
    site: IntArray
    distance_km: FloatArray
    mean_distance_km: float
    max_distance_km: float


@dataclass(frozen=True, eq=False)
class Greenfield:
    """The placements for some demand, from the fewest sites."""

    study: DemandStudy
    placements: list[Placement]

    @property
    def sites(self) -> pd.DataFrame:
        """The sites of all placements, each with its `site_count`."""
        tables = [each.sites.assign(site_count=len(each.sites)) for each in self.placements]
        return pd.concat(tables, ignore_index=True)

    @property
    def has_prices(self) -> bool:
        """Whether geonet's rents and wages can cost every site."""
        sites = self.sites
        is_american = (county_at(sites["lat"], sites["lon"]) != "").all()
        settings = self.study.settings
        return bool(is_american or settings.estimate_abroad) and settings.per_dollar is not None


def find_greenfield(study: DemandStudy, site_count: tuple[int, int] | None = None) -> Greenfield:
    """Place each number of sites in a range: by default the study's, or else 1 to 10."""
    customers = study.customers
    places = customers[customers["demand"] > 0].round({"lat": _DECIMALS, "lon": _DECIMALS})
    places = places.groupby(["lat", "lon"], as_index=False)["demand"].sum()
    points = unit_vectors(places["lat"], places["lon"])
    weights = places["demand"].to_numpy()
    counts = _counts(site_count or study.settings.rules.site_count, len(places))
    land = _Land(places)
    placements = [
        _placement(customers, found, land.settled(found, points, weights), land.towns)
        for found in best_medians(points, weights, counts)
    ]
    return Greenfield(study, placements)


def _counts(asked: int | tuple[int, int] | None, places: int) -> Sequence[int]:
    fewest, most = (asked, asked) if isinstance(asked, int) else asked or _USUAL_COUNTS
    if fewest > places:
        raise InputError(
            f"{fewest:,} sites are more than the {places:,} places that have demand. "
            f"Give --site-count {places} at most."
        )
    counts = range(max(fewest, 1), min(most, places) + 1)
    if not counts or counts[-1] > MOST_SITES or len(counts) > MOST_COUNTS:
        raise InputError(
            f"Give --site-count a number from 1 to {MOST_SITES}, or a range of at most "
            f"{MOST_COUNTS} such numbers."
        )
    return counts


class _Land:
    """Where a site can stand: not in water, nor abroad if all demand is in one country."""

    def __init__(self, places: pd.DataFrame) -> None:
        countries = set(country_of(places["lat"], places["lon"]).tolist()) - {""}
        self._country = countries.pop() if len(countries) == 1 else ""
        self.towns = Towns(self._country)

    def _holds(self, sites: FloatArray) -> BoolArray:
        lat, lon = _degrees(sites)
        country = country_of(lat, lon)
        is_in_lake = (country == "US") & (county_at(lat, lon) == "")
        return np.asarray(
            (country == self._country if self._country else country != "") & ~is_in_lake
        )

    def settled(self, sites: FloatArray, points: FloatArray, weights: FloatArray) -> FloatArray:
        """The sites, with any that cannot stand moved to the best town or customer nearby."""
        site, arcs = nearest(sites, points)
        sites = sites.copy()
        for number in np.intersect1d(np.flatnonzero(~self._holds(sites)), site):
            own = np.flatnonzero(site == number)
            closest = points[own[np.argsort(arcs[own], kind="stable")[:_LANDINGS]]]
            trials = np.vstack([closest, self.towns.around(sites[number], _LANDINGS)])
            costs = [nearest(trial[None], points[own])[1] @ weights[own] for trial in trials]
            sites[number] = trials[np.argmin(costs)]
        return sites


def _degrees(vectors: FloatArray) -> tuple[FloatArray, FloatArray]:
    x, y, z = vectors.T
    lat, lon = np.degrees([np.arctan2(z, np.hypot(x, y)), np.arctan2(y, x)]).round(_DECIMALS)
    return lat, lon


def _placement(
    customers: pd.DataFrame, found: FloatArray, standing: FloatArray, towns: Towns
) -> Placement:
    """Every figure is measured from the rounded coordinates that the sites table gives."""
    demand = customers["demand"].to_numpy()
    lat, lon = _degrees(standing)
    site, arcs = nearest(unit_vectors(lat, lon), unit_vectors(customers["lat"], customers["lon"]))
    km, count = arcs * EARTH_RADIUS_KM, len(standing)
    load = np.bincount(site, demand, count)
    mean_km = np.bincount(site, demand * km, count) / np.where(load > 0, load, 1.0)
    slack_km = np.minimum(_NAME_SLACK * mean_km, _MOST_NAME_SLACK_KM)
    named = pd.DataFrame(list(map(towns.name_for, standing, slack_km)))
    columns = {
        "name": [town_label(town) for _, town in named.iterrows()],
        "country": country_of(lat, lon),
        "lat": lat,
        "lon": lon,
        "town_km": great_circle_km(lat, lon, named["lat"].to_numpy(), named["lon"].to_numpy()),
        "moved_km": great_circle_km(lat, lon, *_degrees(found)),
        "demand": load,
        "customers": np.bincount(site, minlength=count),
        "mean_distance_km": mean_km,
    }
    order = np.argsort(-load, kind="stable")
    sites = pd.DataFrame(columns).iloc[order].reset_index(drop=True)
    sites.insert(0, "id", [f"site-{number + 1}-of-{count}" for number in range(count)])
    namesake = sites.groupby("name").cumcount() + 1
    sites["name"] = sites["name"].mask(namesake > 1, sites["name"] + namesake.map(" ({})".format))
    mean, farthest = np.average(km, weights=demand), km[demand > 0].max()
    return Placement(sites, np.argsort(order)[site], km, float(mean), float(farthest))

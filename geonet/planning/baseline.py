"""Today's network, as the demand table's `current_site` column describes it."""

import numpy as np

from geonet.planning.network.demand import current_sites
from geonet.study.editing import with_tables
from geonet.study.study import Study


def has_baseline(study: Study) -> bool:
    """Whether the study says who serves its customers today."""
    return bool((study.demand["current_site"] != "").any())


def todays_sites(study: Study) -> list[str]:
    """Those that serve a customer or are marked as existing."""
    sites = study.sites
    in_use = sites["id"].isin(current_sites(study)) | (sites["status"] == "existing")
    return sorted(set(sites["id"][in_use]))


def with_footprint(study: Study, open_sites: list[str], **rules: object) -> Study:
    """The study with exactly these sites open."""
    closed = sorted(set(study.sites["id"]) - set(open_sites))
    own, sites = study.settings.rules, set(study.sites["id"])
    rules = {
        "open": [*open_sites, *(plant for plant in own.open if plant not in sites)],
        "closed": [*closed, *(plant for plant in own.closed if plant not in sites)],
        "site_count": None,
        "groups": [],
    } | rules
    return study.with_overrides({f"rules.{key}": value for key, value in rules.items()})


def todays_sites_reassigned(study: Study) -> Study:
    """Today's sites with the best assignment. Targets that only new sites could meet are lifted."""
    study = study.with_overrides({"objective": "cost", "emissions.cap_tonnes": None})
    lifted: dict[str, object] = {"max_distance_km": None, "max_duration_h": None, "service": []}
    study = with_footprint(study, todays_sites(study), **lifted)
    unlimited = study.demand.assign(max_distance_km=np.nan, max_duration_h=np.nan)
    return with_tables(study, demand=unlimited)


def as_it_runs(study: Study) -> Study:
    """Today's sites and assignment, priced even where they break the study's limits."""
    rules = {
        "rules.keep_current_sites": True,
        "rules.enforce_regions": False,
        "rules.unserved_penalty": None,
    }
    study = todays_sites_reassigned(study).with_overrides(rules)
    sites = study.sites
    is_built = sites["status"] == "existing"
    sites = sites[is_built | ~is_built.groupby(sites["id"]).transform("any")]
    capacity = sites["capacity"].fillna(np.inf)
    is_largest = capacity == capacity.groupby(sites["id"]).transform("max")
    sites = sites.assign(capacity=sites["capacity"].mask(is_largest), min_throughput=np.nan)
    delivers = sites["delivers"] | sites["id"].isin(current_sites(study))
    sites = sites.assign(delivers=delivers, may_overflow=is_largest)
    return _with_todays_plants(with_tables(study, sites=sites))


def _with_todays_plants(study: Study) -> Study:
    """Plants marked as existing all run. Beside them, a candidate that costs money is not built."""
    plants, rules = study.plants, study.settings.rules
    if plants is None or not (is_built := plants["status"] == "existing").any():
        return study
    has_cost = (plants[["fixed_cost", "opening_cost"]] > 0).any(axis=1)
    is_unbuilt = (plants["status"] == "candidate") & (
        has_cost | is_built.groupby(plants["id"]).transform("any")
    )
    is_unbuilt &= ~is_built.groupby([plants["id"], plants["size"]]).transform("any")
    # As `open` and not by a rule, which would mean a site of the same id.
    plants = plants.assign(
        status=plants["status"].mask(is_unbuilt, "closed").mask(is_built, "open"),
        opening_cost=plants["opening_cost"].mask(is_built.groupby(plants["id"]).transform("any")),
        min_throughput=np.nan,
    )
    others = set(plants["id"]) - set(study.sites["id"])
    built, unbuilt = (others & set(plants["id"][rows]) for rows in (is_built, is_unbuilt))
    lifted = {
        "rules.open": [each for each in rules.open if each not in unbuilt],
        "rules.closed": [each for each in rules.closed if each not in built],
    }
    return with_tables(study.with_overrides(lifted), plants=plants)

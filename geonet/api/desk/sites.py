"""Sites that a planner edits, adds or has geonet propose. New ones have their own local prices."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from geonet.core.errors import InputError, name_some
from geonet.core.sphere import great_circle_km
from geonet.planning.network.demand import current_sites
from geonet.planning.network.facilities import plant_rows, size_table
from geonet.planning.network.price_levels import prices_at
from geonet.planning.network.site_costs import with_local_prices
from geonet.reference.counties import counties, county_at
from geonet.reference.near_demand import towns_near_demand
from geonet.study.editing import amended, candidates_like
from geonet.study.findings import Findings
from geonet.study.study import Study
from geonet.study.tables.tables import Tables

Site = Mapping[str, Any]
EDITABLE = (
    *("name", "status", "capacity", "fixed_cost", "variable_cost", "rent", "wage"),
    *("opening_cost", "closing_cost"),
)
_STATED, _PRICES = ["fixed_cost", "variable_cost"], ["rent", "wage"]
_OF_THE_FIRM = ["region", "cost_of_capital"]  # These say nothing about a building.
_SAME_TOWN_KM = 40.0


def with_sites(study: Study, sites: Sequence[Site], *, must_be_new: bool = False) -> Study:
    """The study with these sites edited, by `id`, or added at their `lat` and `lon`."""
    known = set(study.sites["id"])
    new = [site for site in sites if site["id"] not in known and site.get("lat") is not None]
    ids = pd.Index([site["id"] for site in sites])
    if must_be_new and len(taken := ids[ids.duplicated() | ids.isin(known)]):
        raise InputError(f"The study already has the sites {name_some(taken)}.")
    if edits := [site for site in sites if site not in new]:
        study = amended(study, partial(_edit, edits))
    if not new:
        return study
    if not takes_new_sites(study):
        raise InputError("This study uses only its listed lanes, so a new site would have none.")
    places = pd.DataFrame(new).drop_duplicates("id", keep="last", ignore_index=True)
    rows, bases = _priced(study, places)
    notes = []
    for row, basis in zip(rows.itertuples(), bases, strict=True):
        if not basis:
            raise InputError(
                f"No rent or wage is known for '{row.name}' at {row.lat:.3f}, {row.lon:.3f}. "
                "Move it, or give it its own costs."
            )
        notes.append(f"{row.name} was added at {row.lat:.3f}, {row.lon:.3f}, with {basis}.")
    return amended(study, partial(_add, rows, [*notes, *_on_opening(study, rows)]))


def takes_new_sites(study: Study) -> bool:
    """Whether a site with nothing but a place can be reached."""
    has_places = study.sites["lat"].notna().any() and study.demand["lat"].notna().all()
    return bool(has_places and not study.settings.transport.listed_lanes_only)


def with_proposals(study: Study, count: int, coming: Sequence[Site] = ()) -> Study:
    """The study with up to `count` towns near its demand as candidates.

    A town is closed if a site is `coming` there, so that an estimate never undercuts a quote.
    """
    if not count or not takes_new_sites(study):
        return study
    demand, sites = study.demand, study.sites
    # The town nearest a customer may be across a border.
    countries = set(demand["country"]) if (demand["country"] != "").all() else set()
    places = demand["lat"], demand["lon"], demand["demand"]
    towns = towns_near_demand(*places, count, (sites["lat"], sites["lon"]), None, countries)
    towns = towns[~towns["id"].isin([*sites["id"], *(site["id"] for site in coming)])]
    towns = towns.assign(status="candidate")
    for site in coming:
        km = great_circle_km(site["lat"], site["lon"], *towns[["lat", "lon"]].to_numpy(float).T)
        towns.loc[km <= _SAME_TOWN_KM, "status"] = "closed"
    if towns.empty:
        return study
    rows, bases = _priced(study, towns.reset_index(drop=True))
    rows = rows[[bool(basis) for basis in bases]]
    how = "its own local rent and wages"
    if any(basis and " of '" in basis for basis in bases):
        how = "the nearest site's prices where no local ones are known"
    note = f"geonet proposed {len(rows)} towns near the demand as candidates, each at {how}."
    return amended(study, partial(_add, rows, [note, *_on_opening(study, rows)]))


def local_prices(study: Study) -> pd.DataFrame:
    """By site, the `rent` and `wage` that it is priced at, before any factor; else NaN."""
    settings = study.with_overrides(
        {"scale.rent": 1, "scale.wage": 1, "objective": "transport"}
    ).settings
    sizes = size_table(study.sites, plant_rows(study), settings.rules)
    sizes = with_local_prices(sizes, settings, set(current_sites(study)))
    prices = sizes[_PRICES].where(sizes[["counts_space", "counts_labour"]].to_numpy())
    return prices[sizes["type"] == "site"].groupby(sizes["id"]).first()


def _priced(study: Study, places: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Rows for the sites table, and what each one's costs rest on; blank if nothing."""
    sites, settings = study.sites.dropna(subset="lat"), study.settings
    places = places.reindex(columns=list(dict.fromkeys([*places, *EDITABLE, *_OF_THE_FIRM])))
    local = prices_at(candidates_like(study.sites, places[["id", "lat", "lon"]]), settings)
    is_known = local[_PRICES].notna().all(axis=1) & (settings.per_dollar is not None)
    county_table = counties().set_index("fips")
    county_names = county_table["name"] + ", " + county_table["state"]
    rows, bases = [], []
    for at, fips in enumerate(county_at(places["lat"], places["lon"])):
        own, county = places.iloc[at].dropna(), county_names.get(fips)
        km = great_circle_km(own["lat"], own["lon"], *sites[["lat", "lon"]].to_numpy().T)
        nearest, copied = sites.iloc[np.argmin(km)], []
        unknown = f"of '{nearest['name']}', as no local ones are known"
        if own.index.isin(_STATED).any() or own.index.isin(_PRICES).sum() == len(_PRICES):
            basis = "its own costs"
        elif is_known.iloc[at]:
            basis = f"the rent and wages of {county or 'its country, as estimated'}"
            basis += " where it gives none" * bool(own.index.isin(_PRICES).any())
        elif nearest[_PRICES].notna().all():
            copied, basis = _PRICES, f"the rent and wages {unknown}"
        else:
            copied, basis = _STATED, f"the costs {unknown}" * bool(nearest[_STATED].notna().any())
        name = own.get("name") or (f"{own['id']} ({county})" if county else own["id"])
        row = {"status": "candidate", **nearest[[*copied, *_OF_THE_FIRM]], **own, "name": name}
        rows.append(row)
        bases.append(basis)
    return pd.DataFrame(rows), bases


def _on_opening(study: Study, rows: pd.DataFrame) -> list[str]:
    free = rows["name"][rows.reindex(columns=["opening_cost"])["opening_cost"].isna()]
    if free.empty or not (study.sites["opening_cost"] > 0).any():
        return []
    return [f"No opening cost is counted for {name_some(free, 3)}, though other sites have one."]


def _add(rows: pd.DataFrame, notes: list[str], tables: Tables, findings: Findings) -> Tables:
    rows = rows[~rows["id"].isin(tables.sites["id"])]
    findings.warnings.extend(notes)
    if rows.empty:
        return tables
    added = candidates_like(tables.sites, rows)
    return replace(tables, sites=pd.concat([tables.sites, added], ignore_index=True))


def _edit(edits: Sequence[Site], tables: Tables, findings: Findings) -> Tables:
    sites = tables.sites.copy()
    for edit in edits:
        rows = sites["id"] == edit["id"]
        if edit.get("size"):
            rows &= sites["size"] == edit["size"]
        if not rows.any():
            findings.warnings.append(f"'{edit['id']}' was edited, but the study no longer has it.")
        for column in edit.keys() & set(EDITABLE):
            if edit[column] is not None or column not in ("name", "status"):
                sites.loc[rows, column] = np.nan if edit[column] is None else edit[column]
    return replace(tables, sites=sites)

"""What `geonet greenfield` writes: its page, the distance for each count, and a sites table."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geonet.analysis.candidates.greenfield import Greenfield, Placement
from geonet.core.csv_text import write_csv
from geonet.core.errors import listing
from geonet.core.result_folder import result_folder
from geonet.reports.candidates.territories import TerritoryScene
from geonet.reports.pages.blocks import (
    Block,
    Columns,
    Figure,
    LiveMap,
    Notes,
    Page,
    Section,
    Table,
    Text,
)
from geonet.reports.pages.charts import Axis, Series, line_chart
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import MISSING, Wording, counted, number, percent
from geonet.reports.shown_units import with_shown_units
from geonet.study.study import shown_distance, study_title

PAGE, DISTANCES, SITES = "greenfield.html", "greenfield.csv", "greenfield_sites.csv"
_BASIS = "Distances are great circles; roads are longer."
_LIMITS = (
    "These are the best locations found. They are not proven to be the best possible. Only the "
    "straight-line distance to demand counts: not roads, costs, capacity or the study's rules."
)
_MOST_DRAWN = 400_000  # customers times placements


def save_greenfield(greenfield: Greenfield, folder: Path) -> None:
    """Write all three files, or none."""
    with result_folder(folder, "greenfield") as draft:
        write_page(greenfield_page(greenfield), draft / PAGE)
        write_csv(distance_table(greenfield), draft / DISTANCES)
        write_csv(site_table(greenfield), draft / SITES)


def distance_table(greenfield: Greenfield) -> pd.DataFrame:
    """A row for each number of sites."""
    rows = [(len(p.sites), p.mean_distance_km, p.max_distance_km) for p in greenfield.placements]
    table = pd.DataFrame(rows, columns=["site_count", "mean_distance_km", "max_distance_km"])
    return with_shown_units(table, _wording(greenfield)).round(5)


def site_table(greenfield: Greenfield) -> pd.DataFrame:
    """The sites of all placements, as a study takes them."""
    columns = ["id", "name", "lat", "lon", "country", "site_count", "demand", "mean_distance_km"]
    sites = greenfield.sites[columns].round(5)
    sites = sites if greenfield.has_prices else sites.assign(fixed_cost=0)
    return with_shown_units(sites, _wording(greenfield)).round(5)


def cautions(greenfield: Greenfield) -> Iterator[str]:
    """What a reader must know before using the sites."""
    yield from greenfield.study.findings.cautions
    if not greenfield.has_prices:
        yield (
            f"geonet has no rents and wages for this study, so {SITES} has a fixed_cost "
            "of 0. Enter each site's own, or `geonet solve` will take the sites as free."
        )


def greenfield_brief(greenfield: Greenfield) -> Page:
    """The answer and one table, short enough for a terminal."""
    wording, placements = _wording(greenfield), greenfield.placements
    first, last = placements[0], placements[-1]
    lead = (
        f"With {counted(len(first.sites), 'site')}, demand lies on average "
        f"{wording.distance(first.mean_distance_km)} from the nearest"
    )
    if first is last:
        lead += f". Place {'it' if len(first.sites) == 1 else 'them'} near {_towns(first, 4)}."
    else:
        lead += f"; with {len(last.sites)}, {wording.distance(last.mean_distance_km)}."
    table = _sites(first, wording) if first is last else _counts(placements, wording)
    title = study_title(greenfield.study.settings.name, greenfield.study.scenario)
    return Page(title=title, kind="Greenfield sites", lead=lead, blocks=[table, Text(_LIMITS)])


def greenfield_page(greenfield: Greenfield) -> Page:
    """The map, what each further site gains, and the sites."""
    wording, placements = _wording(greenfield), greenfield.placements
    blocks: list[Block] = [Notes([_LIMITS, *cautions(greenfield)]), _map(greenfield, wording)]
    advice = f"To price these sites on roads: geonet solve STUDY --sites {SITES}"
    if len(placements) == 1:
        blocks.append(Section("Sites", [_sites(placements[0], wording), Text(advice)]))
    else:
        gains = Columns([_chart(placements, wording), _counts(placements, wording)])
        tables = [
            Section(counted(len(each.sites), "site"), [_sites(each, wording)], folded=True)
            for each in placements
        ]
        keep = f"--set sites.where.site_count={len(placements[-1].sites)}"
        advice += f". That offers them all; to offer one set, add {keep}"
        blocks += [Section("How many sites", [gains]), Section("Sites", [*tables, Text(advice)])]
    if notes := list(dict.fromkeys(greenfield.study.findings.notes)):
        blocks.append(Section("How the demand was read", [Notes(notes, "plain")], folded=True))
    footer = f"{_BASIS} Town names: GeoNames (CC BY)."
    return replace(greenfield_brief(greenfield), blocks=blocks, footer=footer)


def _wording(greenfield: Greenfield) -> Wording:
    study = greenfield.study
    unit = shown_distance(study.settings, study.customers)
    return Wording(currency="", distance_unit=unit, flow=study.flow_unit or "units")


def _towns(placement: Placement, most: int) -> str:
    return listing([name.rpartition(",")[0] for name in placement.sites["name"]], most)


def _counts(placements: list[Placement], wording: Wording) -> Table:
    means = [each.mean_distance_km for each in placements]
    rows = [
        (
            str(len(each.sites)),
            wording.distance(each.mean_distance_km),
            percent(1 - each.mean_distance_km / before) if before else MISSING,
            wording.distance(each.max_distance_km),
        )
        for each, before in zip(placements, [0.0, *means], strict=False)
    ]
    header = ("Sites", "Mean distance", "Cut by the last site", "Farthest")
    return Table(header, rows, shows_plans=range(len(rows)))


def _chart(placements: list[Placement], wording: Wording) -> Figure:
    means = [each.mean_distance_km * wording.per_km for each in placements]
    line = Series("", [len(each.sites) for each in placements], means, range(len(means)))
    up = Axis(f"Mean distance ({wording.distance_unit})", from_zero=True)
    return Figure(line_chart([line], Axis("Sites", whole=True), up), "Choose a point to map it.")


def _sites(placement: Placement, wording: Wording) -> Table:
    whole = placement.sites["demand"].sum()
    rows = [
        (
            site.name + "*" * (site.moved_km > 0),
            f"{site.lat:.4f}, {site.lon:.4f}",
            wording.distance(round(site.town_km, 1)),
            number(site.customers),
            percent(site.demand / whole),
            wording.distance(site.mean_distance_km),
        )
        for site in placement.sites.itertuples()
    ]
    header = ("Near", "Lat, lon", "From town", "Customers", "Share of demand", "Mean distance")
    moved = "* Moved to a town or customer, as its best point is in water or abroad."
    return Table(header, rows, caption=moved if placement.sites["moved_km"].any() else "")


def _map(greenfield: Greenfield, wording: Wording) -> LiveMap:
    customers, placements = greenfield.study.customers, greenfield.placements
    drawn, basis = customers, _BASIS
    if len(placements) > 1 and len(customers) * len(placements) > _MOST_DRAWN:
        drawn = customers.nlargest(_MOST_DRAWN // len(placements), "demand")
        basis += f" The {len(drawn):,} largest of {len(customers):,} customers are drawn."
    sites = greenfield.sites
    sites = gpd.GeoDataFrame(sites, geometry=gpd.points_from_xy(sites["lon"], sites["lat"]))
    scene = TerritoryScene(drawn, sites, None, wording, basis)
    scene.data["first"] = len(placements) - 1
    for each in placements:
        members = customers[["id", "lat", "lon"]].assign(
            site=each.sites["id"].to_numpy()[each.site], distance_km=each.distance_km
        )
        scene.add_territories(
            counted(len(each.sites), "site"),
            f"mean distance {wording.distance(each.mean_distance_km)}",
            members.loc[drawn.index],
            each.sites.assign(throughput=each.sites["demand"]),
            {site.id: _facts(site, wording) for site in each.sites.itertuples()},
        )
    return LiveMap(scene.data)


def _facts(site: Any, wording: Wording) -> list[tuple[str, str]]:
    return [
        ("Demand", f"{number(site.demand)} {wording.flow}"),
        ("Customers", number(site.customers)),
        ("Mean distance", wording.distance(site.mean_distance_km)),
        ("From the town", wording.distance(round(site.town_km, 1))),
    ]

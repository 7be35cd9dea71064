"""What `geonet clusters` writes: its page, its ranking and a sites table."""

from pathlib import Path
from typing import Any

import geopandas as gpd

from geonet.analysis.candidates.clusters import COST_PARTS, Clusters
from geonet.core.csv_text import write_csv
from geonet.core.result_folder import result_folder
from geonet.reference.counties import county_shapes
from geonet.reference.prices import PRICE_SOURCES
from geonet.reports.candidates.territories import TerritoryScene
from geonet.reports.pages.blocks import (
    Bar,
    Block,
    Cell,
    LiveMap,
    Notes,
    Page,
    Section,
    Swatch,
    Table,
    Text,
)
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording, counted, number, percent
from geonet.study.settings.warehouse import CARDONA, TYPICAL

PAGE, RANKING, SITES = "clusters.html", "clusters.csv", "clusters_sites.csv"
_WORDING = Wording(distance_unit="mi", flow="logistics jobs")
_money = _WORDING.money


def save_clusters(clusters: Clusters, folder: Path) -> None:
    """Write all three files, or none."""
    with result_folder(folder, "clusters") as draft:
        write_page(clusters_page(clusters), draft / PAGE)
        write_csv(clusters.table.round(6), draft / RANKING)
        write_csv(clusters.table[["id", "name", "fips"]], draft / SITES)


def clusters_brief(clusters: Clusters) -> Page:
    """The answer and the ranking, short enough for a terminal."""
    table = clusters.table
    first, last = table.iloc[0], table.iloc[-1]
    lead = (
        f"A typical warehouse costs least to run in {first['name']}: "
        f"{_money(first['operating_cost'])} a year, without transport."
    )
    if last["operating_cost"] > first["operating_cost"]:
        lead += f" {last['name']} is the dearest, at {_money(last['operating_cost'])}."
    lead += f" The clusters hold {percent(clusters.job_share, 0)} of the files' logistics jobs."
    rows = [
        (f"{each.rank}. {each.name}", each.county, number(each.jobs), _money(each.operating_cost))
        for each in table.itertuples()
    ]
    ranking = Table(("Cluster", "Central county", "Jobs", "Cost a year"), rows, text_columns=2)
    title = f"{counted(len(table), 'logistics cluster')} by operating cost"
    return Page(title=title, kind="Logistics clusters", lead=lead, blocks=[ranking])


def clusters_page(clusters: Clusters) -> Page:
    """The map, the ranking, and how the clusters were found."""
    scene, colours = _scene(clusters)
    brief, findings = clusters_brief(clusters), clusters.findings
    advice = f"To choose among them, with transport: geonet solve STUDY --sites {SITES}"
    blocks: list[Block] = [
        Notes(findings.cautions),
        LiveMap(scene.data),
        Section("Operating cost", _costs(clusters, colours)),
        Section("Logistics activity", _activity(clusters)),
        Section("Use them", [Text(advice)]),
        Section("How the files were read", [Notes(findings.notes, "plain")], folded=True),
    ]
    footer = "Jobs and establishments: US Census Bureau, County Business Patterns."
    return Page(title=brief.title, kind=brief.kind, lead=brief.lead, blocks=blocks, footer=footer)


def _scene(clusters: Clusters) -> tuple[TerritoryScene, dict[str, str]]:
    table, members = clusters.table, clusters.members
    members = county_shapes().merge(members, on="fips")
    members = members.assign(
        id=members["fips"],
        name=members["name"] + ", " + members["state"],
        demand=members["jobs"],
        site=members["cluster"],
    )
    sites = gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table["lon"], table["lat"]))
    basis = "Distances are straight lines between the counties' centres of population."
    scene = TerritoryScene(members, sites, None, _WORDING, basis)
    west, south, east, north = scene.view.widened(0.04)  # Room for the outermost labels.
    scene.data["bounds"] = [[south, west], [north, east]]
    scene.data["words"] = {"demand": "Employment", "servedBy": "Cluster"}
    facts = {each.id: _facts(each) for each in table.itertuples()}
    sized = sites.assign(throughput=table["jobs"])
    return scene, scene.add_territories("Logistics clusters", "", members, sized, facts)


def _facts(cluster: Any) -> list[tuple[str, str]]:
    return [
        ("Rank by cost", str(cluster.rank)),
        ("Operating cost a year", _money(cluster.operating_cost)),
        ("Logistics jobs", number(cluster.jobs, 0)),
        ("Central county", cluster.county),
        ("Counties", str(cluster.counties)),
    ]


def _costs(clusters: Clusters, colours: dict[str, str]) -> list[Block]:
    table = clusters.table
    rows: list[list[Cell]] = [
        [
            Swatch(colours[each.id], f"{each.rank}. {each.name}"),
            _money(each.rent) + "*" * (each.rent_basis == "estimated"),
            *(_money(getattr(each, key)) for key in ("wage", *COST_PARTS, "operating_cost")),
            Bar(each.operating_cost / table["operating_cost"].max()),
        ]
        for each in table.itertuples()
    ]
    header = ["Cluster", "Rent per sq ft", "Wage", *map(str.capitalize, COST_PARTS), "Total", ""]
    vintage = "today's" if clusters.settings.local_prices == "current" else "2017"
    return [
        Text(
            f"A year of the typical warehouse of {CARDONA}, at the central county's prices "
            f"({vintage}): {_WORDING.area(TYPICAL.AREA_SQFT)}, {TYPICAL.POSITIONS:,} pallet "
            f"positions, {TYPICAL.OPERATORS} operators and {TYPICAL.TRUCKS} lift trucks."
        ),
        Table(header, rows),
        Text(
            f"A rent marked * is estimated. Rents: {PRICE_SOURCES['rent']}. "
            f"Wages: {PRICE_SOURCES['wage']}.",
            small=True,
        ),
    ]


def _activity(clusters: Clusters) -> list[Block]:
    rows = [
        (
            f"{each.size_rank}. {each.name}",
            each.county,
            *(number(x, 0) for x in (each.counties, each.jobs, each.excess_jobs)),
            number(each.establishments, 0),
            percent(each.establishment_share, 2),
        )
        for each in clusters.table.sort_values("size_rank").itertuples()
    ]
    header = ("Cluster", "Central county", "Counties", "Jobs", "Excess jobs", "Establishments")
    return [
        Text(
            "In order of logistics jobs, each county not yet in a cluster starts one, and takes "
            f"the other such counties within {_WORDING.distance(clusters.settings.radius_km)}. "
            "These are the clusters with the most jobs."
        ),
        Table((*header, "Share of all"), rows, text_columns=2),
        Text(
            "Excess jobs are those beyond the share that logistics has of all jobs in the files. "
            "Below zero, the place is large but does not specialise in logistics.",
            small=True,
        ),
    ]

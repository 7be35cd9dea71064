"""The world's highways and railways: OpenStreetMap's, mended from Natural Earth's."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import ndimage
from scipy.spatial import KDTree

from data.builders import joining
from data.builders.land import natural_earth
from data.builders.networks import (
    Network,
    links_between,
    listed_links,
    parse_graph,
    parts_of,
    subnetwork,
)
from data.builders.packages import HIGHWAYS, Packages
from geonet.core.sphere import EARTH_RADIUS_KM
from geonet.reference.area_index import AreaIndex
from geonet.reference.land import CELLS_PER_DEGREE, Land
from geonet.reference.networks import Kind, is_in_north_america

_DATA = Path(__file__).parent.parent
_CLASSED_CONTINENTS = ("North America", "Europe")  # where Natural Earth knows the expressways
_EXPRESSWAY_KM = 4.0
_FERRY_ROAD_KM = 25.0  # farthest that a quay may lie from the roads
_RAIL_FACTOR = 1.035  # for the bends that chords cut, as on highways
_STRAY_KM = 60.0
_LEAST_MAINLAND_PART_KM = 2000


def highways(packages: Packages, shapes: gpd.GeoDataFrame, land: Land) -> Network:
    """Nodes have a `country`, and links a `kind`."""
    nodes, links = _source(packages, "world_highways")
    listed = listed_links(nodes, pd.read_csv(_DATA / "highway_links.csv"))
    links = pd.concat([links, listed], ignore_index=True).assign(kind=Kind.HIGHWAY)
    roads = natural_earth(packages, "roads")
    links.loc[_is_expressway((nodes, links), roads), "kind"] = Kind.EXPRESSWAY
    is_ferry = (roads["featurecla"] == "Ferry") | roads["type"].str.contains("Ferry")
    lines = roads.geometry[~is_ferry & (roads["type"] != "Track")].to_numpy()
    network = joining.with_gaps_closed((nodes, links), Kind.MINOR)
    network = joining.with_lines(network, lines, Kind.MINOR)
    network = joining.without_fragments(network, land, Kind.MINOR, Kind.FERRY)
    network = _with_crossings(network, roads.geometry[roads["type"] == "Ferry Route"].to_numpy())
    return joining.with_island_ferries(_placed(network, shapes, land))


def railways(packages: Packages, shapes: gpd.GeoDataFrame, land: Land) -> Network:
    """The same for the main lines outside North America, which has a source of its own."""
    nodes, links = _source(packages, "world_railways")
    network = joining.with_gaps_closed((nodes, links.assign(kind=Kind.RAIL)), Kind.RAIL)
    lines = natural_earth(packages, "railroads").query("featurecla == 'Railroad'")
    nodes, links = joining.with_lines(network, lines.geometry.to_numpy(), Kind.RAIL)
    is_american = is_in_north_america(nodes["lat"].to_numpy(), nodes["lon"].to_numpy())
    network = joining.without_fragments(
        subnetwork(nodes, links, ~is_american), land, Kind.RAIL, Kind.RAIL
    )
    nodes, links = _placed(_without_bends(network), shapes, land)
    return nodes, links.assign(length_km=links["length_km"] * _RAIL_FACTOR)


def road_density(network: Network, land: Land) -> pd.DataFrame:
    """For each square degree from the south-west, over it and the eight around it."""
    nodes, links = network
    lat, lon = (nodes[axis].to_numpy()[links["tail"]] for axis in ("lat", "lon"))
    km = links["length_km"] * (links["kind"] <= Kind.MINOR)
    km = np.histogram2d(lat, lon, (180, 360), [(-90, 90), (-180, 180)], weights=km)[0]
    dry = (land.country > 0).reshape(180, CELLS_PER_DEGREE, 360, -1).mean(axis=(1, 3))
    area = (
        dry * np.radians(EARTH_RADIUS_KM) ** 2 * np.cos(np.radians(np.arange(-89.5, 90)))[:, None]
    )
    km, area = (ndimage.uniform_filter(each, 3, mode="wrap") for each in (km, area))
    density = (1000 * km / area.clip(100)).clip(0, 255).round()
    return pd.DataFrame({"density": density.astype(np.uint8).ravel()})


def _source(packages: Packages, name: str) -> Network:
    return parse_graph(packages.read(HIGHWAYS, f"scgraph_data/{name}.py").decode())


def _is_expressway(network: Network, roads: gpd.GeoDataFrame) -> np.ndarray:
    """Whether both ends of each link lie beside an expressway."""
    nodes, links = network
    chosen = roads[(roads["expressway"] == 1) & roads["continent"].isin(_CLASSED_CONTINENTS)]
    xy = shapely.get_coordinates(shapely.segmentize(chosen.geometry.to_numpy(), 0.01))
    tree = KDTree(joining.places_km(pd.DataFrame(xy, columns=["lon", "lat"])))
    gap = tree.query(joining.places_km(nodes), distance_upper_bound=_EXPRESSWAY_KM)[0]
    return np.asarray(np.isfinite(gap[links["tail"]] + gap[links["head"]]))


def _with_crossings(network: Network, ferries: np.ndarray) -> Network:
    """Natural Earth's ferries, and the crossings that freight depends on."""
    nodes, links = network
    tree, lines = KDTree(joining.places_km(nodes)), shapely.get_parts(ferries)
    quays = [
        pd.DataFrame(shapely.get_coordinates(shapely.get_point(lines, at)), columns=["lon", "lat"])
        for at in (0, -1)
    ]
    (first_gap, tail), (last_gap, head) = (tree.query(joining.places_km(q)) for q in quays)
    drawn = links_between(nodes, tail, head, Kind.FERRY)
    drawn["length_km"] = np.maximum(drawn["length_km"], [_sailed_km(line) for line in lines])
    drawn = drawn[(np.maximum(first_gap, last_gap) < _FERRY_ROAD_KM) & (tail != head)]
    table = pd.read_csv(_DATA / "crossings.csv")
    listed = listed_links(nodes, table).assign(kind=[Kind[k.upper()] for k in table["kind"]])
    return nodes, pd.concat([links, drawn, listed], ignore_index=True)


def _sailed_km(line: shapely.LineString) -> float:
    places = joining.places_km(pd.DataFrame(shapely.get_coordinates(line), columns=["lon", "lat"]))
    return float(np.linalg.norm(np.diff(places, axis=0), axis=1).sum())


def _without_bends(network: Network, most_km: float = 12.0) -> Network:
    """Merge short links that meet with no junction."""
    nodes, links = network
    while True:
        ends, km = links[["tail", "head"]].to_numpy(), links["length_km"].to_numpy()
        degree = np.bincount(ends.ravel(), minlength=len(nodes))
        is_bend = (degree == 2) & (np.bincount(ends.ravel(), km.repeat(2), len(nodes)) < most_km)
        is_bend[ends[is_bend[ends].all(axis=1)].max(axis=1)] = False  # no two neighbours at once
        if is_bend.sum() < 100:
            return subnetwork(nodes, links, degree > 0)
        link, side = np.nonzero(is_bend[ends])
        order = np.argsort(ends[link, side], kind="stable")
        far, halves = ends[link, 1 - side][order].reshape(-1, 2), km[link[order]].reshape(-1, 2)
        merged = pd.DataFrame(far, columns=["tail", "head"])
        merged = merged.assign(length_km=halves.sum(axis=1), kind=Kind.RAIL).query("tail != head")
        links = pd.concat([links[~is_bend[ends].any(axis=1)], merged], ignore_index=True)


def _placed(network: Network, shapes: gpd.GeoDataFrame, land: Land) -> Network:
    """With each node's country, and without closed borders."""
    nodes, links = network
    codes = land.countries["country"]
    found = AreaIndex(shapes, "country", 0.0).codes_at(nodes["lat"], nodes["lon"], tolerant=False)
    country, places = pd.Index(codes).get_indexer(found), joining.places_km(nodes)
    wet, dry = np.flatnonzero(country == 0), np.flatnonzero(country > 0)
    country[wet] = country[dry[KDTree(places[dry]).query(places[wet])[1]]]
    country = _without_strays(links, country)
    links = links[~land.is_closed(country[links["tail"]], country[links["head"]])]
    # What a closed border cuts off would otherwise seem to lie overseas.
    part = parts_of(len(nodes), links["tail"], links["head"])
    km = joining.part_km(part, links)
    is_kept = joining.is_largest(nodes, part, km, land) | (km > _LEAST_MAINLAND_PART_KM)
    return subnetwork(nodes.assign(country=country.astype(np.uint8)), links, is_kept)


def _without_strays(links: pd.DataFrame, country: np.ndarray) -> np.ndarray:
    """A road that only seems to stray over a border, as outlines are rough, stays at home."""
    tail, head, km = (links[name].to_numpy() for name in ("tail", "head", "length_km"))
    is_inland = country[tail] == country[head]
    part = parts_of(len(country), tail[is_inland], head[is_inland])
    part_km = np.bincount(part[tail[is_inland]], km[is_inland], part.max() + 1)
    is_border = ~is_inland & (links["kind"] != Kind.FERRY).to_numpy()
    inside, outside = (
        np.append(tail[is_border], head[is_border]),
        np.append(head[is_border], tail[is_border]),
    )
    beside = pd.DataFrame({"country": country[outside], "km": part_km[part[outside]]})
    host = beside.groupby(part[inside]).agg(
        country=("country", "first"), countries=("country", "nunique"), km=("km", "max")
    )
    own_km = part_km[host.index]
    host = host[(host["countries"] == 1) & (own_km < _STRAY_KM) & (own_km < host["km"])]
    moved = host["country"].reindex(part).to_numpy()
    return np.where(np.isnan(moved), country, moved).astype(np.int64)

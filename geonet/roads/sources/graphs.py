"""OSMnx and NetworkX graphs, and GraphML files."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj.exceptions import CRSError

from geonet.core.arrays import offsets_of
from geonet.core.errors import InputError
from geonet.core.progress import log
from geonet.roads.network import RoadNetwork, shape_lengths_m
from geonet.roads.sources.profile import Profile
from geonet.study.files.geo_file import in_degrees
from geonet.study.files.sheet import cell_text

_NOT_FOR_VEHICLES = ("footway", "path", "steps", "cycleway", "pedestrian")


def from_graph(graph: Any, profile: Profile, label: str = "The road graph") -> RoadNetwork:
    """A graph, taken as it is. Nodes need `x` and `y`.

    Edges may have `length` (m), `travel_time` (s) or `speed_kph`, and `geometry`.
    """
    if not graph.number_of_edges():
        raise InputError(f"{label} has no edges.")
    number = {node: at for at, node in enumerate(graph)}
    starts, ends, facts = zip(*graph.edges(data=True), strict=True)
    tail, head = (np.array([number[node] for node in nodes]) for nodes in (starts, ends))
    try:
        xy = np.array([(node["x"], node["y"]) for _, node in graph.nodes(data=True)], dtype=float)
        length_m, time_s, kph = (
            np.array([edge.get(key) for edge in facts], dtype=float)
            for key in ("length", "travel_time", "speed_kph")
        )
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(
            f"{label} needs numbers: x and y on every node, and on edges any length, travel_time "
            f"or speed_kph ({error!r})."
        ) from error
    measures = np.stack([length_m, time_s])
    if np.any((measures < 0) | np.isinf(measures)) or not np.isfinite(xy).all():
        raise InputError(
            f"{label} has a negative or infinite length or time, or a node without x, y."
        )

    lines = shapely.linestrings(np.stack([xy[tail], xy[head]], axis=1))
    drawn = [at for at, edge in enumerate(facts) if _is_line(edge.get("geometry"))]
    lines[drawn] = [facts[at]["geometry"] for at in drawn]
    first = shapely.get_coordinates(shapely.get_point(lines, 0))
    is_reversed = np.abs(first - xy[tail]).sum(axis=1) > np.abs(first - xy[head]).sum(axis=1)
    try:
        lines = in_degrees(gpd.GeoSeries(lines, crs=graph.graph.get("crs")), label).to_numpy()
    except CRSError as error:
        raise InputError(f"{label} has a `crs` that is not known: {error}") from error
    lon, lat = shapely.get_coordinates(lines).T.copy()
    first_point = offsets_of(shapely.get_num_coordinates(lines))
    length_m = np.where(np.isnan(length_m), shape_lengths_m(lat, lon, first_point), length_m)
    for at in np.flatnonzero(np.isnan(time_s) & ~(kph > 0)):
        kph[at] = profile.speed_kph(text_tags(facts[at]))
    time_s[np.isnan(time_s)] = length_m[np.isnan(time_s)] / kph[np.isnan(time_s)] * 3.6
    if any(str(edge.get("highway")) in _NOT_FOR_VEHICLES for edge in facts):
        log.warning("%s includes footpaths, and routes may use them.", label)

    link = np.arange(len(tail))
    if not graph.is_directed():
        tail, head = np.append(tail, head), np.append(head, tail)
        link, is_reversed = np.tile(link, 2), np.append(is_reversed, ~is_reversed)
    return RoadNetwork(
        lat=lat,
        lon=lon,
        first_point=first_point,
        tail=tail,
        head=head,
        link=link,
        is_reversed=is_reversed,
        length_m=length_m[link],
        time_s=time_s[link],
    )


def _is_line(shape: Any) -> bool:
    return isinstance(shape, shapely.LineString) and not shape.is_empty


def text_tags(facts: dict[str, Any]) -> dict[str, str]:
    """An edge's attributes as OSM tags."""
    tags = {str(key).lower(): _first(value) for key, value in facts.items() if key != "geometry"}
    return {key: value for key, value in tags.items() if value}


def _first(value: Any) -> str:
    """OSMnx keeps a list where it merged ways, and saves that as text."""
    text = cell_text(value)
    return text[1:-1].split(", ")[0].strip("'\"") if text.startswith("[") else text


def read_graphml(path: Path, profile: Profile) -> RoadNetwork:
    """A graph that OSMnx or NetworkX saved."""
    import networkx as nx

    try:
        graph = nx.read_graphml(path, force_multigraph=True)
        for _, _, edge in graph.edges(data=True):
            if edge.get("geometry"):
                edge["geometry"] = shapely.from_wkt(edge["geometry"])
    except Exception as error:  # The XML parser, NetworkX and GEOS each have errors of their own.
        raise InputError(f"{path} cannot be read as GraphML: {error}") from error
    return from_graph(graph, profile, str(path))

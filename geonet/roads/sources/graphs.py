"""OSMnx and NetworkX graphs, and GraphML files."""

from itertools import chain
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj.exceptions import CRSError
from shapely import LineString

from geonet.core.arrays import FloatArray, IntArray, offsets_of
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
    tail, head, facts = _edges(graph)
    if not facts:
        raise InputError(f"{label} has no edges.")
    try:
        nodes = [node for _, node in graph.nodes(data=True)]
        xy = np.array([[node[axis] for node in nodes] for axis in "xy"], dtype=float).T
        length_m, time_s = (_numbers(facts, key) for key in ("length", "travel_time"))
        untimed = np.flatnonzero(np.isnan(time_s))
        kph = _numbers([facts[at] for at in untimed], "speed_kph")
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

    points, first_point, link = _shapes(xy, tail, head, facts)
    first = points[first_point[link]]
    is_reversed = np.abs(first - xy[tail]).sum(axis=1) > np.abs(first - xy[head]).sum(axis=1)
    try:  # As one line, since a shape for each edge would take longer than all the rest.
        whole = gpd.GeoSeries([shapely.linestrings(points)], crs=graph.graph.get("crs"))
        lon, lat = shapely.get_coordinates(in_degrees(whole, label)).T.copy()
    except CRSError as error:
        raise InputError(f"{label} has a `crs` that is not known: {error}") from error
    if np.isnan(length_m).any():
        drawn_m = shape_lengths_m(lat, lon, first_point)[link]
        length_m = np.where(np.isnan(length_m), drawn_m, length_m)
    for at in np.flatnonzero(~(kph > 0)):
        kph[at] = profile.speed_kph(text_tags(facts[untimed[at]]))
    time_s[untimed] = length_m[untimed] / kph * 3.6
    if any(edge["highway"] in _NOT_FOR_VEHICLES for edge in facts if "highway" in edge):
        log.warning("%s includes footpaths, and routes may use them.", label)
    return RoadNetwork(
        lat=lat,
        lon=lon,
        first_point=first_point,
        tail=tail,
        head=head,
        link=link,
        is_reversed=is_reversed,
        length_m=length_m,
        time_s=time_s,
    )


def _edges(graph: Any) -> tuple[IntArray, IntArray, list[dict[str, Any]]]:
    """Each edge in each direction that it runs. NetworkX's edge views are several times slower."""
    number = {node: at for at, node in enumerate(graph)}
    around = list(map(dict(graph.adjacency()).__getitem__, number))
    tail = np.repeat(np.arange(len(around)), list(map(len, around)))
    head = np.fromiter(map(number.__getitem__, chain.from_iterable(around)), np.int64, len(tail))
    facts = [each for neighbours in around for each in neighbours.values()]
    if not graph.is_multigraph():
        return tail, head, facts
    counts = np.fromiter(map(len, facts), np.int64, len(facts))
    facts = [each for parallel in facts for each in parallel.values()]
    return tail.repeat(counts), head.repeat(counts), facts


def _numbers(facts: list[dict[str, Any]], key: str) -> FloatArray:
    return np.array([edge.get(key) for edge in facts], dtype=float)


def _shapes(
    xy: FloatArray, tail: IntArray, head: IntArray, facts: list[dict[str, Any]]
) -> tuple[FloatArray, IntArray, IntArray]:
    """The links' points, where each link starts, and each edge's link.

    Straight edges between two nodes share a link, which halves the work of snapping.
    """
    drawn = np.array(
        [at for at, edge in enumerate(facts) if isinstance(edge.get("geometry"), LineString)], int
    )
    lines = np.fromiter((facts[at]["geometry"] for at in drawn.tolist()), object, len(drawn))
    counts = shapely.get_num_coordinates(lines)
    drawn, counts = drawn[counts > 0], counts[counts > 0]
    is_straight, link = np.ones(len(tail), dtype=bool), np.empty(len(tail), np.int64)
    is_straight[drawn] = False
    pair = np.minimum(tail, head) * len(xy) + np.maximum(tail, head)
    pairs, link[is_straight] = np.unique(pair[is_straight], return_inverse=True)
    link[drawn] = len(pairs) + np.arange(len(drawn))
    ends = xy[np.column_stack(np.divmod(pairs, len(xy))).ravel()]
    points = np.concatenate([ends, shapely.get_coordinates(lines)])
    return points, offsets_of(np.append(np.full(len(pairs), 2), counts)), link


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

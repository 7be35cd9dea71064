"""Downloading streets with OSMnx, for a named place or for the area around some points."""

import os
import socket
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import osmnx as ox
import requests
import shapely

from geonet.core.arrays import FloatArray
from geonet.core.cache import cache_folder
from geonet.core.errors import InputError
from geonet.core.progress import log
from geonet.core.sphere import great_circle_km
from geonet.roads.network import RoadNetwork
from geonet.roads.sources.graphs import text_tags
from geonet.roads.sources.profile import ROAD_CLASSES, Profile
from geonet.roads.sources.ways import Ways

# The roads to fetch for an area of up to so many km across. Public servers forbid bulk use.
_DETAIL = ((60, ROAD_CLASSES), (150, ROAD_CLASSES[:10]), (400, ROAD_CLASSES[:6]))
_TAGS = "hgv motorcar motor_vehicle vehicle maxweight maxheight maxspeed:hgv route foot bicycle"
_MOST_REFUSALS = 2


def area_around(lat: FloatArray, lon: FloatArray) -> shapely.Polygon:
    """The points' hull, with a margin in which routes can leave it."""
    hull = shapely.multipoints(np.column_stack([lon, lat])).convex_hull
    return hull.buffer(0.02 + 0.1 * shapely.minimum_bounding_radius(hull), quad_segs=2)


def download(area: str | shapely.Polygon, profile: Profile) -> RoadNetwork:
    """The streets of a place or a polygon. Large areas get main roads only."""
    try:
        with _osmnx_settings():
            polygon = ox.geocode_to_gdf(area).union_all() if isinstance(area, str) else area
            classes = "|".join(_road_classes(polygon))
            log.info("Downloading roads from OpenStreetMap")
            graph = ox.graph_from_polygon(
                polygon,
                custom_filter=[f'["highway"~"^({classes})$"]', '["route"="ferry"]'],
                simplify=False,
                retain_all=True,
                truncate_by_edge=True,
            )
    except InputError:
        raise
    except (requests.RequestException, ValueError, TypeError, OSError) as error:
        raise InputError(f"The roads could not be downloaded: {error}") from error
    ways = Ways()
    for tail, head, facts in graph.edges(data=True):
        tags = text_tags(facts)
        if not facts["oneway"]:
            del tags["oneway"]  # OSMnx marks untagged motorways and circles as two-way.
        if not (facts["reversed"] and not facts["oneway"]) and profile.may_use(tags):
            points = (
                (node, graph.nodes[node]["y"], graph.nodes[node]["x"]) for node in (tail, head)
            )
            ways.add(facts["osmid"], points, profile.direction(tags), profile.speed_kph(tags))
    return ways.network("The download")


def _road_classes(polygon: shapely.Polygon) -> tuple[str, ...]:
    west, south, east, north = polygon.bounds
    across_km = float(great_circle_km(south, west, north, east))
    for most_km, classes in _DETAIL:
        if across_km <= most_km:
            if classes != ROAD_CLASSES:
                log.warning("The area is %.0f km across: fetching its main roads only.", across_km)
            return classes
    raise InputError(
        f"The area is {across_km:,.0f} km across, and downloads stop at {_DETAIL[-1][0]} km. Use "
        "the shipped highways in North America, or an .osm.pbf extract."
    )


@contextmanager
def _osmnx_settings() -> Iterator[None]:
    """OSMnx's settings are global, and it patches name lookup: both are put back afterwards."""
    refusals: list[int] = []

    def give_up_when_refused(response: requests.Response, **_: Any) -> None:
        # OSMnx itself would retry these for ever.
        if response.status_code in (429, 504):
            refusals.append(response.status_code)
            if len(refusals) >= _MOST_REFUSALS:
                raise InputError(f"The map server is busy (HTTP {refusals[-1]}). Try again later.")

    settings = ox.settings
    changes = {
        "cache_folder": cache_folder("downloads"),
        "doh_url_template": None,
        "useful_tags_way": [*settings.useful_tags_way, *_TAGS.split()],
        "requests_kwargs": {
            **settings.requests_kwargs,
            "hooks": {"response": give_up_when_refused},
        },
        "overpass_url": os.environ.get("GEONET_OVERPASS_URL", settings.overpass_url),
        "nominatim_url": os.environ.get("GEONET_NOMINATIM_URL", settings.nominatim_url),
    }
    before, look_up = {name: getattr(settings, name) for name in changes}, socket.getaddrinfo
    vars(settings).update(changes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", UserWarning)
            yield
    finally:
        vars(settings).update(before)
        socket.getaddrinfo = look_up

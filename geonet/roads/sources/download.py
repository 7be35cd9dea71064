"""Downloading streets with OSMnx, for a named place or for the area around some points."""

import json
import os
import socket
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np
import osmnx as ox
import requests
import shapely

from geonet.core.arrays import FloatArray
from geonet.core.cache import cached_arrays, content_key
from geonet.core.errors import InputError
from geonet.core.progress import log
from geonet.core.sphere import great_circle_km
from geonet.roads.network import RoadNetwork
from geonet.roads.sources.osrm import USER_AGENT
from geonet.roads.sources.profile import CROSSING_KPH, ROAD_CLASSES, Profile
from geonet.roads.sources.ways import Ways

# The roads to fetch for an area of up to so many km across. Public servers forbid bulk use.
_DETAIL = ((60, ROAD_CLASSES), (150, ROAD_CLASSES[:10]), (400, ROAD_CLASSES[:6]))
_ONE_QUERY_M2 = 1e12  # OSMnx would cut a larger area into many queries.
_MOST_REFUSALS = 2


def area_around(lat: FloatArray, lon: FloatArray) -> shapely.Polygon:
    """The points' hull, with a margin in which routes can leave it."""
    hull = shapely.multipoints(np.column_stack([lon, lat])).convex_hull
    return hull.buffer(0.02 + 0.1 * shapely.minimum_bounding_radius(hull), quad_segs=2)


def download(area: str | shapely.Polygon, profile: Profile) -> RoadNetwork:
    """The streets of a place or a polygon. One download serves every vehicle."""
    key = content_key(getattr(area, "wkt", area), *_servers().values())
    stored = cached_arrays("downloads", key, lambda: _fetch(area))
    if stored["main_roads_only"]:
        log.warning("The area is over %d km across, so only main roads are used.", _DETAIL[0][0])
    elements = json.loads(stored["elements"].tobytes())
    nodes = [each for each in elements if each["type"] == "node"]
    points = {node["id"]: (node["id"], node["lat"], node["lon"]) for node in nodes}
    ways = Ways()
    for way in elements:
        if way["type"] == "way" and profile.is_road(tags := way.get("tags", {})):
            ways.add(way["id"], [points.get(node) for node in way["nodes"]], tags, profile)
    closed = [
        node["id"] for node in nodes if "tags" in node and profile.is_blocked_by(node["tags"])
    ]
    return ways.network("The download", closed)


def _servers() -> dict[str, str]:
    return {
        name: os.environ.get(f"GEONET_{name.upper()}") or getattr(ox.settings, name)
        for name in ("overpass_url", "nominatim_url")
    }


def _fetch(area: str | shapely.Polygon) -> dict[str, Any]:
    """The server's own elements, since OSMnx's graph would lose tags and misread one-ways."""
    listener = _Listener()
    try:
        with _osmnx_settings(listener):
            polygon = ox.geocode_to_gdf(area).union_all() if isinstance(area, str) else area
            classes = _road_classes(polygon)
            log.info("Downloading roads from OpenStreetMap")
            filters = [
                f'["{key}"~"^({"|".join(kinds)})$"]'
                for key, kinds in (("highway", classes), ("route", CROSSING_KPH))
            ]
            with suppress(InterruptedError):  # how OSMnx stops before it builds a graph
                ox.graph_from_polygon(polygon, custom_filter=filters)
    except InputError:
        raise
    except (ValueError, TypeError, KeyError, OSError) as error:
        raise InputError(f"The roads could not be downloaded: {error}") from error
    if not listener.elements:
        raise InputError("The map server has no roads in that area.")
    text = json.dumps(list(listener.elements.values()), separators=(",", ":"))
    return {
        "elements": np.frombuffer(text.encode(), np.uint8),
        "main_roads_only": np.array(classes != ROAD_CLASSES),
    }


class _Listener:
    """Sees each answer before OSMnx, which retries for ever and accepts a query cut short."""

    def __init__(self) -> None:
        self.elements: dict[tuple[str, int], Any] = {}
        self._refusals = 0

    def __call__(self, response: requests.Response, **_: Any) -> None:
        status = response.status_code
        if status in (429, 504):
            self._refusals += 1
            if self._refusals >= _MOST_REFUSALS:
                raise InputError(f"The map server is busy (HTTP {status}). Try again later.")
            log.info("The map server is busy; trying again in a minute")
        elif status >= 400:
            raise InputError(f"The map server refused the download (HTTP {status}).")
        elif status == 200 and response.request.method == "POST":
            answer = response.json()
            if "remark" in answer:
                raise InputError(f"The map server did not finish: {answer['remark']}")
            self.elements.update({(each["type"], each["id"]): each for each in answer["elements"]})


def _road_classes(polygon: shapely.Polygon) -> tuple[str, ...]:
    west, south, east, north = polygon.bounds
    across_km = float(great_circle_km(south, west, north, east))
    for most_km, classes in _DETAIL:
        if across_km <= most_km:
            return classes
    raise InputError(
        f"The area is {across_km:,.0f} km across, and downloads stop at {_DETAIL[-1][0]} km. Use "
        "the shipped highways, or an .osm.pbf extract."
    )


@contextmanager
def _osmnx_settings(listener: _Listener) -> Iterator[None]:
    """OSMnx's settings are global, and it patches name lookup: both are put back afterwards."""
    settings = ox.settings
    changes = {
        "use_cache": False,  # OSMnx's own would trust a damaged file.
        "cache_only_mode": True,
        "doh_url_template": None,
        "http_user_agent": USER_AGENT,  # Public servers ask each program to name itself.
        "http_referer": USER_AGENT,
        "max_query_area_size": _ONE_QUERY_M2,
        # Two queries are within any server's allowance, and asking for it stalls when offline.
        "overpass_rate_limit": False,
        "requests_kwargs": {**settings.requests_kwargs, "hooks": {"response": listener}},
        **_servers(),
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

"""Opening a road source, whatever its kind."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from geonet.core.cache import cached_arrays, content_key
from geonet.core.errors import InputError
from geonet.core.files import file_sha256
from geonet.core.progress import log
from geonet.reference import networks
from geonet.roads.cells import Points
from geonet.roads.network import RoadNetwork
from geonet.roads.router import Router
from geonet.roads.sources.profile import Profile
from geonet.roads.sources.shipped import shipped_network
from geonet.study.files.reading import GEO_FILES
from geonet.study.files.text_file import require_file
from geonet.study.settings.roads import RoadSettings

_OSM = "© OpenStreetMap contributors (ODbL)"
_OSM_FILES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".xml")
_LARGEST_EXTRACT_BYTES = 20_000_000_000


@dataclass(frozen=True)
class Roads:
    """An open source: a network, a server, or with neither the great circle."""

    description: str
    settings: RoadSettings
    router: Router | None = None
    server: str | None = None
    is_coarse: bool = False  # It has main routes only.

    @property
    def max_snap_km(self) -> float:
        """A point farther than this from the network is outside its coverage."""
        return self.settings.max_snap_km or (150.0 if self.is_coarse else 10.0)


def open_roads(source: Any, settings: RoadSettings, points: list[Points]) -> Roads:
    """The source for routes between these points. Nothing is downloaded unless it says so."""
    if isinstance(source, Roads):
        return source
    if hasattr(source, "edges"):
        from geonet.roads.sources.graphs import from_graph

        router = _router(from_graph(source, Profile(settings)), settings)
        return Roads("the given road graph", settings, router)
    if not isinstance(source, str | Path):
        raise InputError(
            f"Roads are a graph, a path or a source's name, not {type(source).__name__}."
        )
    lat, lon = (np.concatenate([getattr(each, axis) for each in points]) for axis in ("lat", "lon"))
    is_in_america = np.any((lat > 14) & (lon > -170) & (lon < -52))
    if source == "great-circle" or (source == "auto" and not is_in_america):
        return Roads("", settings)
    if source in ("auto", "highways", "rail"):
        name = "railways" if source == "rail" else "highways"
        shipped = networks.rail() if source == "rail" else networks.highways()
        router = _shipped_router(name, cruising_kph(settings))
        return Roads(
            f"North America's {name}, {shipped.attribution}", settings, router, is_coarse=True
        )
    if isinstance(source, str) and source.startswith(("http://", "https://")):
        return Roads(f"an OSRM server, {_OSM}", settings, server=source)
    if isinstance(source, str) and (source == "osm" or source.startswith("osm:")):
        from geonet.roads.sources import download

        area = source[4:].strip() or download.area_around(lat, lon)
        key = content_key(getattr(area, "wkt", area), _vehicle(settings))
        network = _cached(key, lambda: download.download(area, Profile(settings)))
        return Roads(f"downloaded roads, {_OSM}", settings, _router(network, settings))
    return _from_file(Path(source), settings)


def cruising_kph(settings: RoadSettings) -> float:
    """The vehicle's speed where the source gives none."""
    return settings.highway_speed_kph if settings.profile == "truck" else settings.car_speed_kph


def _router(network: RoadNetwork, settings: RoadSettings) -> Router:
    return Router(network, fastest=settings.route == "fastest")


@lru_cache(maxsize=3)
def _shipped_router(name: str, kph: float) -> Router:
    shipped = networks.rail() if name == "railways" else networks.highways()
    return Router(shipped_network(shipped, kph), fastest=False)


def _vehicle(settings: RoadSettings) -> str:
    return settings.model_dump_json(exclude={"source", "route", "engine", "max_snap_km"})


def _cached(key: str, build: Callable[[], RoadNetwork]) -> RoadNetwork:
    return RoadNetwork(**cached_arrays("networks", key, lambda: build().arrays()))


def _from_file(path: Path, settings: RoadSettings) -> Roads:
    name = path.name.lower()
    if not name.endswith((*_OSM_FILES, ".graphml", *GEO_FILES)):
        raise InputError(
            f"'{path}' is not a road source. Use auto, highways, rail, great-circle, osm, osm:PLACE, "
            "an OSRM server's address, or a file: .osm.pbf, .osm, .graphml or a line layer."
        )
    require_file(path, _LARGEST_EXTRACT_BYTES)

    def read() -> RoadNetwork:
        from geonet.roads.sources import graphs, osm_file

        log.info("Reading roads from %s", path)
        if name.endswith(_OSM_FILES):
            return osm_file.read_osm(path, Profile(settings))
        reader = graphs.read_graphml if name.endswith(".graphml") else graphs.read_line_layer
        return reader(path, Profile(settings))

    parts = sorted(path.parent.glob(f"{path.stem}.*")) if name.endswith(".shp") else [path]
    network = _cached(content_key(*map(file_sha256, parts), _vehicle(settings)), read)
    credit = f", {_OSM}" if name.endswith(_OSM_FILES) else ""
    return Roads(f"the roads in {path.name}{credit}", settings, _router(network, settings))

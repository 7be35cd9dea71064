"""Opening a road source, whatever its kind."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.cache import cached_arrays, content_key
from geonet.core.errors import InputError
from geonet.core.files import file_sha256
from geonet.core.progress import log
from geonet.reference import networks
from geonet.reference.land import land
from geonet.roads.cells import Points
from geonet.roads.network import RoadNetwork
from geonet.roads.router import Router
from geonet.roads.sources import graphs, line_layer, shipped
from geonet.roads.sources.profile import Profile
from geonet.study.files.reading import GEO_FILES
from geonet.study.files.text_file import require_file
from geonet.study.settings.roads import RoadSettings

SHIPPED = ("auto", "highways", "rail", "sea")
_OSM = networks.OSM_CREDIT
_US_RAIL = "US Department of Transportation, North American Rail Network"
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
    mode: Literal["road", "rail", "sea"] = "road"
    open_router: Callable[[], Router] | None = None  # gives the router in another process

    @property
    def estimate_kph(self) -> float:
        """The speed of trips that the source does not cover."""
        return self.settings.rail_speed_kph if self.mode == "rail" else cruising_kph(self.settings)

    @property
    def is_worldwide(self) -> bool:
        """Whether these are the world's highways or railways, which know what lies overseas."""
        return self.is_coarse and self.mode != "sea" and self.settings.coverage == "world"

    @property
    def longest_detour(self) -> float | None:
        """The bound on short trips over land, if this source has one."""
        return self.settings.longest_detour if self.is_coarse and self.mode == "road" else None

    @property
    def max_snap_km(self) -> float:
        """A point farther than this from the network is outside its coverage."""
        if self.mode == "sea":  # Any place can send its goods to a port.
            return np.inf
        return self.settings.max_snap_km or (150.0 if self.is_coarse else 10.0)


def open_roads(source: Any, settings: RoadSettings, points: list[Points]) -> Roads:
    """The source for routes between these points. Nothing is downloaded unless it says so."""
    if isinstance(source, Roads):
        return source
    if isinstance(source, gpd.GeoDataFrame):
        network = line_layer.from_lines(source, Profile(settings))
        return _routed("the given lines", settings, partial(_router, network, settings))
    if hasattr(source, "edges"):
        network = graphs.from_graph(source, Profile(settings))
        return _routed("the given road graph", settings, partial(_router, network, settings))
    if not isinstance(source, str | Path):
        raise InputError(
            f"Roads are a graph, a path or a source's name, not {type(source).__name__}."
        )
    lat, lon = (np.concatenate([getattr(each, axis) for each in points]) for axis in ("lat", "lon"))
    if source == "great-circle":
        return Roads("", settings)
    if source == "sea":
        description = "sea lanes (Oak Ridge National Laboratory), with straight legs to the ports"
        roads = _routed(description, settings, partial(shipped.sea_router, settings.sea_speed_kph))
        return replace(roads, is_coarse=True, mode="sea")
    if source in SHIPPED:
        return _shipped(str(source), settings, lat, lon)
    if isinstance(source, str) and source.startswith(("http://", "https://")):
        if settings.route == "shortest":
            log.warning("An OSRM server chooses its own routes, which are usually the fastest.")
        return Roads(f"an OSRM server, {_OSM}", settings, server=source)
    if isinstance(source, str) and (source == "osm" or source.startswith("osm:")):
        from geonet.roads.sources import download

        area = source[4:].strip() or download.area_around(lat, lon)
        network = download.download(area, Profile(settings))
        return _routed(f"downloaded roads, {_OSM}", settings, partial(_router, network, settings))
    return _from_file(Path(source), settings)


def cruising_kph(settings: RoadSettings) -> float:
    """The vehicle's speed where the source gives none."""
    return settings.highway_speed_kph if settings.profile == "truck" else settings.car_speed_kph


def _routed(description: str, settings: RoadSettings, open_router: Callable[[], Router]) -> Roads:
    return Roads(description, settings, open_router(), open_router=open_router)


def _router(network: RoadNetwork, settings: RoadSettings) -> Router:
    return Router(network, fastest=settings.route == "fastest")


def _shipped(source: str, settings: RoadSettings, lat: FloatArray, lon: FloatArray) -> Roads:
    """The highways or railways of the regions that the points are in."""
    is_rail = source == "rail"
    kph = settings.rail_speed_kph if is_rail else cruising_kph(settings)
    name, credit = ("railways", _US_RAIL) if is_rail else ("highways", _OSM)
    if settings.coverage == "north-america":
        if source == "auto" and not np.any((lat > 14) & (lon > -170) & (lon < -52)):
            return Roads("", settings)
        description = f"North America's {name}, {credit}"
        open_router = partial(shipped.north_america_router, is_rail, kph)
    else:
        regions = shipped.regions_of(np.unique(land().country_near(lat, lon)))
        if not regions:
            return Roads("", settings, mode="rail" if is_rail else "road")
        if is_rail and regions != ("North America",):
            credit = f"{_OSM} and {credit}" if "North America" in regions else _OSM
        owner = regions[0] if len(regions) == 1 else "the world"
        description = f"{owner}'s {name}, {credit}"
        if is_rail:
            open_router = partial(shipped.rail_router, regions, kph)
        else:
            driving = shipped.Driving(kph, settings.regional_speeds, settings.avoid_borders)
            open_router = partial(shipped.highway_router, regions, driving)
    roads = _routed(description, settings, open_router)
    return replace(roads, is_coarse=True, mode="rail" if is_rail else "road")


def _vehicle(settings: RoadSettings) -> str:
    return settings.model_dump_json(exclude={"source", "route", "engine", "max_snap_km", "rests"})


def _from_file(path: Path, settings: RoadSettings) -> Roads:
    name = path.name.lower()
    if not name.endswith((*_OSM_FILES, ".graphml", *GEO_FILES)):
        raise InputError(
            f"'{path}' is not a road source. Use auto, highways, rail, sea, great-circle, osm, "
            "osm:PLACE, an OSRM server's address, or a file: .osm.pbf, .osm, .graphml or a line "
            "layer."
        )
    credit = f", {_OSM}" if name.endswith(_OSM_FILES) else ""
    open_router = partial(_file_router, path.absolute(), _file_key(path), settings)
    return _routed(f"the roads in {path.name}{credit}", settings, open_router)


def _file_key(path: Path) -> str:
    require_file(path, _LARGEST_EXTRACT_BYTES)
    parts = [path]
    if path.suffix.lower() == ".shp":
        parts = sorted(p for p in path.parent.iterdir() if p.stem == path.stem and p.is_file())
    return content_key(*map(file_sha256, parts))


@lru_cache(maxsize=1)
def _file_router(path: Path, file_key: str, settings: RoadSettings) -> Router:
    def read() -> dict[str, Any]:
        from geonet.roads.sources.osm_file import read_osm

        if _file_key(path) != file_key:
            raise InputError(f"{path} has changed, or differs from one machine to another.")
        log.info("Reading roads from %s", path.name)
        name = path.name.lower()
        if name.endswith(_OSM_FILES):
            return read_osm(path, Profile(settings)).arrays()
        reader = graphs.read_graphml if name.endswith(".graphml") else line_layer.read_line_layer
        return reader(path, Profile(settings)).arrays()

    arrays = cached_arrays("networks", content_key(file_key, _vehicle(settings)), read)
    return _router(RoadNetwork(**arrays), settings)

"""The shipped networks, ready for routing and as an OSMnx graph."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.errors import InputError, name_some
from geonet.reference import networks
from geonet.reference.land import land
from geonet.reference.networks import Kind, ShippedNetwork
from geonet.roads.borders import BorderRouter
from geonet.roads.network import RoadNetwork
from geonet.roads.ports import SeaRouter
from geonet.roads.router import Router
from geonet.study.settings.roads import RoadSettings

# Links are chords of the true line. Where expressways are not known, a route also runs short
# because it is the shortest, and drivers take the fastest.
_UNCLASSED_FACTOR = 1.066
_LENGTH_FACTOR = {Kind.HIGHWAY: 1.035, Kind.EXPRESSWAY: 1.035, Kind.MINOR: _UNCLASSED_FACTOR}
_SPEED_SHARE = {Kind.HIGHWAY: 0.83, Kind.EXPRESSWAY: 1.04, Kind.MINOR: 0.7}
_CLASSED_SHARE = 0.05  # of a country's highways that are expressways, if those are known there
_CROSSINGS = {Kind.FERRY: (30.0, 0.5), Kind.SHUTTLE: (90.0, 0.5)}  # km/h, and hours to board
_LONGEST_INLAND_FERRY_KM = 600  # Rather than sail farther, a truck drives through a neighbour.
_WEST, _EAST = {"Africa", "Europe", "West Asia"}, {"East Asia", "South Asia", "Southeast Asia"}


class Driving(NamedTuple):
    """The settings that shape the world's highways."""

    kph: float
    regional_speeds: bool
    avoid_borders: bool


def regions_of(countries: Iterable[int]) -> tuple[str, ...]:
    """The regions that routes between some of the land's countries can pass through."""
    regions = set(land().countries["region"].iloc[list(countries)]) - {""}
    if regions & _WEST and regions & _EAST:
        regions |= _EAST | {"Europe", "West Asia"}
    if len(regions & _WEST) > 1:
        regions.add("West Asia")
    if len(regions & _EAST) > 1:
        regions.add("Southeast Asia")
    return tuple(sorted(regions))


def shipped_network(shipped: ShippedNetwork, km: FloatArray, hours: FloatArray) -> RoadNetwork:
    """Every link two-way."""
    ends = np.column_stack([shipped.tail, shipped.head]).astype(np.int64)
    return RoadNetwork(
        lat=shipped.lat[ends.ravel()],
        lon=shipped.lon[ends.ravel()],
        first_point=np.arange(len(ends) + 1) * 2,
        tail=ends.T.ravel(),
        head=ends.T[::-1].ravel(),
        link=np.tile(np.arange(len(ends)), 2),
        is_reversed=np.repeat([False, True], len(ends)),
        length_m=np.tile(km * 1000, 2),
        time_s=np.tile(hours * 3600, 2),
    )


def at_one_speed(shipped: ShippedNetwork, kph: float, factor: float = 1.0) -> RoadNetwork:
    """A network whose fastest routes are its shortest."""
    km = shipped.length_km * factor
    return shipped_network(shipped, km, km / kph)


def highway_network(shipped: ShippedNetwork, driving: Driving) -> RoadNetwork:
    """Lengths as driven, and times by each link's kind and country."""
    country, kind = shipped.country[shipped.tail], shipped.kind
    factor, share = (
        np.array([by_kind.get(each, 1.0) for each in Kind])[kind]
        for by_kind in (_LENGTH_FACTOR, _SPEED_SHARE)
    )
    pace = land().countries["pace"].to_numpy()
    expressway_km, all_km = (
        np.bincount(country, shipped.length_km * chosen, len(pace))
        for chosen in (kind == Kind.EXPRESSWAY, kind <= Kind.EXPRESSWAY)
    )
    is_unclassed = (expressway_km <= _CLASSED_SHARE * all_km)[country] & (kind <= Kind.MINOR)
    factor[is_unclassed] = _UNCLASSED_FACTOR
    share[is_unclassed] = np.minimum(share[is_unclassed] / _SPEED_SHARE[Kind.HIGHWAY], 1)
    km = shipped.length_km * factor
    hours = km / (driving.kph * share * (pace[country] if driving.regional_speeds else 1))
    for crossing, (kph, boarding_h) in _CROSSINGS.items():
        hours[kind == crossing] = km[kind == crossing] / kph + boarding_h
    return shipped_network(shipped, km, hours)


@lru_cache(maxsize=4)
def highway_router(regions: tuple[str, ...], driving: Driving) -> Router:
    """The fastest routes on the highways of some regions."""
    shipped = networks.world_highways(regions)
    network = highway_network(shipped, driving)
    if not driving.avoid_borders:
        return Router(network, fastest=True)
    zone = land().countries["zone"].to_numpy()[shipped.country]
    is_voyage = (shipped.kind == Kind.FERRY) & (shipped.length_km > _LONGEST_INLAND_FERRY_KM)
    return BorderRouter(network, zone, is_voyage)


@lru_cache(maxsize=2)
def rail_router(regions: tuple[str, ...], kph: float) -> Router:
    """The shortest routes on the railways of some regions."""
    return Router(at_one_speed(networks.world_rail(regions), kph), fastest=False)


@lru_cache(maxsize=1)
def sea_router(kph: float) -> Router:
    """The shortest routes between ports."""
    return SeaRouter(at_one_speed(networks.sea_lanes(), kph), fastest=False)


@lru_cache(maxsize=3)
def north_america_router(is_rail: bool, kph: float) -> Router:
    """The shortest routes on North America's highways or railways alone, at one speed."""
    if is_rail:
        return Router(at_one_speed(networks.rail(), kph), fastest=False)
    return Router(at_one_speed(networks.highways(), kph, _UNCLASSED_FACTOR), fastest=False)


def highway_graph(countries: str | Iterable[str] = "US") -> Any:
    """Main roads and ferries as an OSMnx graph, with a truck's `travel_time`.

    © OpenStreetMap contributors (ODbL). Lengths are calibrated to driven distances.

    Parameters
    ----------
    countries
        Two-letter codes. The graph covers their regions of the world: North America by default.
    """
    import networkx as nx

    codes = [code.upper() for code in ([countries] if isinstance(countries, str) else countries)]
    known = land().countries["country"].tolist()
    if unknown := [code for code in codes or [""] if code not in known[1:]]:
        raise InputError(f"Countries are two-letter codes such as DE, not {name_some(unknown)}.")
    shipped = networks.world_highways(regions_of(map(known.index, codes)))
    network = highway_network(shipped, Driving(RoadSettings().highway_speed_kph, True, False))
    graph = nx.MultiDiGraph(crs="EPSG:4326", attribution=networks.OSM_CREDIT)
    points = zip(shipped.lon.tolist(), shipped.lat.tolist(), shipped.country.tolist(), strict=True)
    graph.add_nodes_from(
        (node, {"x": x, "y": y, "country": known[at]}) for node, (x, y, at) in enumerate(points)
    )
    kinds = np.array([kind.name.lower() for kind in Kind], dtype=object)[shipped.kind[network.link]]
    columns = (network.tail, network.head, network.link, network.length_m, network.time_s, kinds)
    graph.add_edges_from(
        (tail, head, {"osmid": link, "length": length, "travel_time": time, "kind": kind})
        for tail, head, link, length, time, kind in zip(*(c.tolist() for c in columns), strict=True)
    )
    return graph

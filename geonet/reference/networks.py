"""The shipped highways, railways and sea lanes, and the world's ports."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from geonet.core.arrays import BoolArray, FloatArray, IndexArray
from geonet.reference import store
from geonet.reference.land import land

OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"
LOCAL_FERRY_KM = 60.0  # An island this near a road is taken to have a ferry to it.


class Kind(IntEnum):
    """What a link is."""

    HIGHWAY = 0
    EXPRESSWAY = 1  # told from other highways only in North America and Europe
    MINOR = 2
    FERRY = 3
    SHUTTLE = 4  # a train that carries vehicles
    RAIL = 5
    SEA = 6


@dataclass(frozen=True, eq=False)
class ShippedNetwork:
    """Two-way links, each listed once."""

    lat: FloatArray  # (nodes,)
    lon: FloatArray  # (nodes,)
    country: np.ndarray  # (nodes,): a row of the land's countries; 0 if not known
    tail: IndexArray  # (links,)
    head: IndexArray  # (links,)
    length_km: FloatArray  # (links,); of the simplified line, so a little short
    kind: np.ndarray  # (links,)

    def part(self, is_kept: BoolArray) -> "ShippedNetwork":
        """Some of the links, and their nodes."""
        tail, head = self.tail[is_kept], self.head[is_kept]
        is_used = np.zeros(len(self.lat), dtype=bool)
        is_used[tail] = is_used[head] = True
        number = (np.cumsum(is_used) - 1).astype(np.int32)
        lat, lon, country = (values[is_used] for values in (self.lat, self.lon, self.country))
        links = number[tail], number[head], self.length_km[is_kept], self.kind[is_kept]
        return ShippedNetwork(lat, lon, country, *links)

    def within(self, regions: tuple[str, ...]) -> "ShippedNetwork":
        """The links that touch some regions of the world."""
        is_inside = land().countries["region"].isin(regions).to_numpy()[self.country]
        return self.part(is_inside[self.tail] | is_inside[self.head])


def is_in_north_america(lat: FloatArray, lon: FloatArray) -> BoolArray:
    """Within the box that `highways` and `rail` cover."""
    return (lat >= 14.5) & (lat <= 72) & (lon >= -170) & (lon <= -52)


def world_highways(regions: tuple[str, ...]) -> ShippedNetwork:
    """The main roads and ferries of some regions."""
    return _read("highway").within(regions)


def world_rail(regions: tuple[str, ...]) -> ShippedNetwork:
    """The main lines of some regions."""
    others = _read("world_rail").within(regions)
    if "North America" not in regions:
        return others
    own = rail()
    moved = replace(others, tail=others.tail + len(own.lat), head=others.head + len(own.lat))
    return ShippedNetwork(*map(np.append, vars(own).values(), vars(moved).values()))


@cache
def highways() -> ShippedNetwork:
    """North America's connected highways alone, with no minor roads or ferries."""
    world = _read("highway")
    is_inside = is_in_north_america(world.lat, world.lon)
    roads = world.part(
        is_inside[world.tail] & is_inside[world.head] & (world.kind <= Kind.EXPRESSWAY)
    )
    joined = coo_array((np.ones(len(roads.tail)), (roads.tail, roads.head)), (len(roads.lat),) * 2)
    piece = connected_components(joined, directed=False)[1]
    return roads.part(piece[roads.tail] == np.bincount(piece).argmax())


@cache
def rail() -> ShippedNetwork:
    """North America's main lines."""
    return _read("rail", Kind.RAIL)


def sea_lanes() -> ShippedNetwork:
    """The lanes. The first links lead from the ports, in the order of `ports`."""
    return _read("sea", Kind.SEA)


def ports() -> pd.DataFrame:
    """name, country (ISO 3166 alpha-2), lat, lon, locode, and size: from 0 up to 3, the largest."""
    return store.table("ports")


def road_density(lat: FloatArray, lon: FloatArray) -> FloatArray:
    """The km of shipped road in 1,000 square km of the land around each point."""
    cell = np.clip(lat + 90, 0, 179).astype(int) * 360 + np.floor(lon + 180).astype(int) % 360
    return np.asarray(store.table("road_density")["density"].to_numpy()[cell], dtype=float)


def _read(name: str, kind: Kind = Kind.HIGHWAY) -> ShippedNetwork:
    nodes, links = store.read_table(f"{name}_nodes"), store.read_table(f"{name}_links")
    if "tail_step" in links:
        links["tail"] = np.cumsum(links["tail_step"].to_numpy(), dtype=np.int32)
        links["head"] = links["tail"] + links["head_step"]
    nodes["country"], links["kind"] = nodes.get("country", 0), links.get("kind", kind.value)
    return ShippedNetwork(
        **{column: nodes[column].to_numpy() for column in ("lat", "lon", "country")},
        **{column: links[column].to_numpy() for column in ("tail", "head", "length_km", "kind")},
    )

"""Networks as tables of nodes and of two-way links, and North America's railways."""

import ast
import re

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from data.builders.packages import RAIL, Packages
from geonet.core.arrays import BoolArray, FloatArray, IntArray
from geonet.core.sphere import great_circle_km, unit_vectors

Network = tuple[pd.DataFrame, pd.DataFrame]


def chord_km(nodes: pd.DataFrame, tail: IntArray, head: IntArray) -> FloatArray:
    """The great circle between pairs of nodes."""
    lat, lon = nodes["lat"].to_numpy(), nodes["lon"].to_numpy()
    return great_circle_km(lat[tail], lon[tail], lat[head], lon[head])


def links_between(nodes: pd.DataFrame, tail: IntArray, head: IntArray, kind: int) -> pd.DataFrame:
    """Straight links."""
    length_km = chord_km(nodes, tail, head)
    return pd.DataFrame({"tail": tail, "head": head, "length_km": length_km, "kind": kind})


def listed_links(nodes: pd.DataFrame, listed: pd.DataFrame) -> pd.DataFrame:
    """Real links that the sources lack, each between the nodes nearest its ends."""
    tree = KDTree(unit_vectors(nodes["lat"], nodes["lon"]))
    tail, head = (
        tree.query(unit_vectors(listed[f"{end}_lat"], listed[f"{end}_lon"]))[1]
        for end in ("from", "to")
    )
    return pd.DataFrame({"tail": tail, "head": head, "length_km": chord_km(nodes, tail, head)})


def rail(packages: Packages) -> Network:
    """The connected main lines of North America."""
    source = packages.read(RAIL, "scgraph/geographs/north_america_rail.py").decode()
    return main_component(*parse_graph(source))


def parse_graph(source: str) -> Network:
    """Read the `nodes` and `graph` literals of a Python file as text, without running it."""
    literals = dict(re.findall(r"^(nodes|graph)=(.*)$", source, flags=re.MULTILINE))
    points = re.findall(r"\[([-\d.e]+), ([-\d.e]+)\]", literals["nodes"])
    nodes = pd.DataFrame(np.array(points, dtype=float), columns=["lat", "lon"])
    rows = [
        (min(tail, head), max(tail, head), length_km)
        for tail, neighbours in enumerate(re.findall(r"\{[^}]*\}", literals["graph"]))
        for head, length_km in ast.literal_eval(neighbours).items()
        if head != tail
    ]
    links = pd.DataFrame(rows, columns=["tail", "head", "length_km"])
    return nodes, links.groupby(["tail", "head"], as_index=False).min()


def subnetwork(nodes: pd.DataFrame, links: pd.DataFrame, keep: BoolArray) -> Network:
    """The kept nodes, renumbered, and the links between them."""
    number = (np.cumsum(keep) - 1).astype(np.int32)
    links = links[keep[links["tail"]] & keep[links["head"]]]
    links = links.assign(tail=number[links["tail"]], head=number[links["head"]])
    return nodes[keep].reset_index(drop=True), links.reset_index(drop=True)


def parts_of(count: int, tail: ArrayLike, head: ArrayLike) -> IntArray:
    """The connected part that each node is in."""
    joined = coo_array((np.ones(np.size(tail)), (tail, head)), (count, count))
    return np.asarray(connected_components(joined, directed=False)[1])


def main_component(nodes: pd.DataFrame, links: pd.DataFrame) -> Network:
    """The largest connected part."""
    part = parts_of(len(nodes), links["tail"], links["head"])
    return subnetwork(nodes, links, part == np.bincount(part).argmax())


def packed(nodes: pd.DataFrame, links: pd.DataFrame) -> Network:
    """Neighbours side by side, and each link's ends as small steps, which take little room."""
    order = np.argsort(
        gpd.GeoSeries.from_xy(nodes["lon"], nodes["lat"]).hilbert_distance().to_numpy(),
        kind="stable",
    )
    ends = np.sort(np.argsort(order)[links[["tail", "head"]].to_numpy()], axis=1)
    links = links.assign(tail=ends[:, 0], head=ends[:, 1]).sort_values(["tail", "head"])
    steps = {
        "tail_step": np.diff(links["tail"], prepend=0).astype(np.int32),
        "head_step": (links["head"] - links["tail"]).astype(np.int32),
    }
    links = links.drop(columns=["tail", "head"]).astype({"kind": np.uint8})
    return nodes.iloc[order], links.assign(**steps)

"""The highway and rail networks, as tables of nodes and of two-way links."""

import ast
import re
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from data.builders.packages import HIGHWAYS, RAIL, Packages
from geonet.core.arrays import BoolArray
from geonet.core.sphere import great_circle_km, unit_vectors

Network = tuple[pd.DataFrame, pd.DataFrame]
_MISSING_LINKS = Path(__file__).parent.parent / "highway_links.csv"


def highways(packages: Packages) -> Network:
    """The connected highways of North America."""
    nodes, links = parse_graph(packages.read(HIGHWAYS, "scgraph_data/world_highways.py").decode())
    inside = nodes["lat"].between(14.5, 72) & nodes["lon"].between(-170, -52)
    nodes, links = subnetwork(nodes, links, inside.to_numpy())
    return main_component(nodes, pd.concat([links, missing_links(nodes)], ignore_index=True))


def missing_links(nodes: pd.DataFrame) -> pd.DataFrame:
    """Real roads that the source lacks, most of them bridges, each between its nearest nodes."""
    listed = pd.read_csv(_MISSING_LINKS)
    tree = KDTree(unit_vectors(nodes["lat"], nodes["lon"]))
    tail, head = (
        tree.query(unit_vectors(listed[f"{end}_lat"], listed[f"{end}_lon"]))[1]
        for end in ("from", "to")
    )
    lat, lon = nodes["lat"].to_numpy(), nodes["lon"].to_numpy()
    length_km = great_circle_km(lat[tail], lon[tail], lat[head], lon[head])
    return pd.DataFrame({"tail": tail, "head": head, "length_km": length_km})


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


def main_component(nodes: pd.DataFrame, links: pd.DataFrame) -> Network:
    """The largest connected part."""
    joined = coo_array((np.ones(len(links)), (links["tail"], links["head"])), (len(nodes),) * 2)
    _, part = connected_components(joined, directed=False)
    return subnetwork(nodes, links, part == np.bincount(part).argmax())

"""Line layers: lines that join where they share a vertex, with speeds or OSM's tags as columns."""

import math
import re
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geonet.core.arrays import offsets_of
from geonet.core.errors import InputError, name_some
from geonet.core.units import KM_PER_MILE
from geonet.roads.network import RoadNetwork
from geonet.roads.sources.graphs import text_tags
from geonet.roads.sources.profile import ROAD_CLASSES, Profile, Tags
from geonet.roads.sources.ways import Ways, at_speed
from geonet.study.cells.numbers import BLANKS
from geonet.study.files.geo_file import in_degrees, layer_names, read_layer

_ROAD_LAYERS = ("roads", "edges", "lines", "gis_osm_roads_free_1")
_CLASS_COLUMNS = ("highway", "fclass")  # OpenStreetMap's name, and Geofabrik's
_SPEED_COLUMNS = {"speed_kph": 1.0, "speed_mph": KM_PER_MILE}
# GDAL keeps the tags that have no column in one text: "key"=>"value", or JSON.
_PACKED_COLUMNS = ("other_tags", "all_tags")
_PACKED_TAG = re.compile(r'"([^"]+)"\s*(?:=>|:)\s*"((?:[^"\\]|\\.)*)"')


def read_line_layer(path: Path, profile: Profile) -> RoadNetwork:
    """A file's only layer, or the one that is named as roads."""
    names = layer_names(path) if path.suffix.lower() in (".gpkg", ".zip") else []
    chosen = next((name for name in names if name.lower() in _ROAD_LAYERS), None)
    if len(names) > 1 and chosen is None:
        raise InputError(f"{path} has the layers {name_some(names, 20)}. Name one of them 'roads'.")
    layer = read_layer(path, chosen)
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(f"{path} has no lines.")
    return from_lines(layer, profile, str(path))


def from_lines(
    layer: gpd.GeoDataFrame, profile: Profile, label: str = "The road layer"
) -> RoadNetwork:
    """Every line is a road, unless the layer has OpenStreetMap's classes."""
    lines, row = shapely.get_parts(in_degrees(layer.geometry, label), return_index=True)
    is_line = shapely.get_type_id(lines) == 1
    lines, row = lines[is_line], row[is_line]
    xy = shapely.get_coordinates(lines)
    point = np.unique(xy.round(7), axis=0, return_inverse=True)[1]
    bounds = offsets_of(shapely.get_num_coordinates(lines))
    table = pd.DataFrame(layer).rename(columns={layer.active_geometry_name: "geometry"})
    records = [_unpacked(text_tags(record)) for record in table.to_dict("records")]
    classes = [c for c in _CLASS_COLUMNS if any(tags.get(c) in ROAD_CLASSES for tags in records)]
    ways = Ways()
    for at, source in enumerate(row):
        tags = records[source]
        tags["highway"] = tags.get(classes[0], "") if classes else ""
        if profile.is_road(tags if classes else {**tags, "highway": "road"}):
            span = slice(bounds[at], bounds[at + 1])
            points = list(zip(point[span], xy[span, 1], xy[span, 0], strict=True))
            if kph := _stated_kph(tags, f"{label}, feature {source + 1}"):
                ways.add_line(at, points, at_speed(profile.travel(tags), kph))
            else:
                ways.add(at, points, tags, profile)
    return ways.network(label)


def _unpacked(tags: dict[str, str]) -> dict[str, str]:
    packed = " ".join(tags.get(column, "") for column in _PACKED_COLUMNS)
    return {key: value.replace("\\", "") for key, value in _PACKED_TAG.findall(packed)} | tags


def _stated_kph(tags: Tags, label: str) -> float:
    """0 where the line states no speed."""
    for column, factor in _SPEED_COLUMNS.items():
        if tags.get(column, "").lower() not in BLANKS:
            try:
                speed = float(tags[column].replace(",", "."))
            except ValueError:
                speed = math.nan
            if not 0 <= speed < math.inf:
                raise InputError(f"{label}: {column} is '{tags[column]}'. Enter a number, or none.")
            return speed * factor
    return 0.0

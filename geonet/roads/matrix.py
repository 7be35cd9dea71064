"""Distance matrices for users: from places in any form to arrays, an audit and files."""

from os import PathLike
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from geonet.core.arrays import BoolArray, FloatArray
from geonet.core.errors import InputError
from geonet.core.progress import log
from geonet.roads.audit import Audit
from geonet.roads.cells import Points
from geonet.roads.exports import write_matrix
from geonet.roads.measuring import Block, Measurer
from geonet.roads.source import Roads, open_roads
from geonet.study import limits
from geonet.study.settings.roads import RoadSettings
from geonet.study.settings.sources import TableSource
from geonet.study.tables.assemble import read_places
from geonet.study.validation import validated


class DistanceMatrix:
    """The distance and the time of the same route between each origin and each destination."""

    def __init__(self, block: Block, roads: Roads) -> None:
        self._block, self._roads = block, roads

    def __repr__(self) -> str:
        return "<DistanceMatrix: {:,} x {:,}>".format(*self.distance_km.shape)

    @property
    def origins(self) -> list[str]:
        """The rows' ids."""
        return list(self._block.origins.ids)

    @property
    def destinations(self) -> list[str]:
        """The columns' ids."""
        return list(self._block.destinations.ids)

    @property
    def distance_km(self) -> FloatArray:
        """A row for each origin; NaN where there is no route."""
        return self._block.cells.distance_km

    @property
    def duration_h(self) -> FloatArray:
        """Driving time, with rests only if `rests` asks for them; NaN where there is no route."""
        return self._block.cells.duration_h

    @property
    def estimated(self) -> BoolArray:
        """True where a cell comes from the great circle, not from roads."""
        return self._block.cells.estimated

    @property
    def overseas(self) -> BoolArray:
        """True where no land or ferry route joins the two places. Such a cell is an estimate."""
        return self._block.cells.overseas

    def audit(self) -> dict[str, Any]:
        """Snap distances, unreachable pairs, odd detours and estimates."""
        audit = Audit(self._roads)
        audit.add(self._block)
        return audit.as_dict()

    def to_frame(self) -> pd.DataFrame:
        """A row for each pair, which a `Study` takes as its lanes."""
        pairs = pd.MultiIndex.from_product([self.origins, self.destinations])
        table = pairs.to_frame(index=False, name=["origin", "destination"])
        return table.assign(
            distance_km=self.distance_km.ravel(), duration_h=self.duration_h.ravel()
        )

    def save(
        self, path: str | PathLike[str], *, unit: Literal["km", "mi"] = "km", wide: bool = False
    ) -> None:
        """Write .csv, .parquet, .xlsx, .npz, .omx or OSRM's .json. `wide` suits the first two."""
        block = self._block
        write_matrix(Path(path), block.origins, block.destinations, [block], unit=unit, wide=wide)


def distance_matrix(
    origins: Any,
    destinations: Any = None,
    *,
    roads: Any = "auto",
    route: Literal["fastest", "shortest"] = "fastest",
    engine: Literal["auto", "networkx"] = "auto",
    profile: Literal["truck", "car"] = "truck",
    trust_coordinates: bool = False,
    **settings: Any,
) -> DistanceMatrix:
    """Road distances and times between two sets of places.

    Parameters
    ----------
    origins, destinations
        Each a file, a DataFrame, a GeoDataFrame or GeoSeries in any CRS, or (lat, lon) pairs.
        Without destinations, the origins are used.
    roads
        An OSMnx or NetworkX graph, a GeoDataFrame of lines, a file, or a source's name.
    trust_coordinates
        Accept points that look swapped or mis-signed.
    **settings
        Any other keys of a study's `roads` section, such as ``weight_tonnes=18``.
    """
    choices = {"route": route, "engine": engine, "profile": profile, **settings}
    if "source" in settings:  # A study's name for `roads`.
        if not (isinstance(roads, str) and roads in ("auto", settings["source"])):
            raise InputError("`roads` and `source` both name the roads. Give one of them.")
        roads = choices.pop("source")
    source = TableSource(trust_coordinates=trust_coordinates)
    measurer = measurer_for(origins, destinations, roads, choices, source)
    cells = len(measurer.origins) * len(measurer.destinations)
    if cells > limits.CELLS:
        raise InputError(f"{cells:,} pairs are too many to hold. `geonet matrix` streams to disk.")
    block = measurer.block(0, len(measurer.origins))
    audit = Audit(measurer.roads, detours=False)
    audit.add(block)
    for warning in audit.warnings:
        log.warning(warning)
    return DistanceMatrix(block, measurer.roads)


def measurer_for(
    origins: Any,
    destinations: Any,
    roads: Any,
    choices: dict[str, Any],
    source: TableSource | None = None,
    destination_source: TableSource | None = None,
) -> Measurer:
    """Read the places and open the roads. The sources say how to read the two tables."""
    settings = validated(RoadSettings, choices, "The road settings")
    start = _points(origins, "origins", source)
    if destinations is None:
        end = start
    else:
        end = _points(destinations, "destinations", destination_source or source)
    opened = open_roads(settings.source if roads is None else roads, settings, [start, end])
    return Measurer(opened, start, end)


def _points(given: Any, label: str, source: TableSource | None) -> Points:
    if hasattr(given, "to_frame") and hasattr(given, "crs"):
        given = given.to_frame("geometry")
    if not isinstance(given, str | Path | pd.DataFrame):
        try:
            given = pd.DataFrame(np.array(given, dtype=float, ndmin=2), columns=["lat", "lon"])
        except (ValueError, TypeError) as error:
            raise InputError(
                f"The {label} should be a table, a file or (lat, lon) pairs."
            ) from error
    places, findings = read_places(given, label, source)
    for note in findings.notes:
        log.info(note)
    for warning in findings.cautions:
        log.warning(warning)
    if isinstance(given, pd.DataFrame) and len(places) < len(given):
        log.warning("The %s repeat some ids; each has one row or column in the matrix.", label)
    return Points.of(places)

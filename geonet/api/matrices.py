"""Writing a distance matrix of any size straight to a file."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geonet.roads.exports import require_matrix_format
from geonet.roads.matrix import measurer_for
from geonet.roads.streaming import stream_matrix
from geonet.study.settings.sources import TableSource
from geonet.study.validation import validated

SIDES = ("origins", "destinations")


def write_matrix(
    origins: Path,
    destinations: Path | None,
    out: Path,
    settings: Mapping[str, Any],
    *,
    unit: str = "km",
    wide: bool = False,
    scheduler: str | None = None,
) -> None:
    """`settings` are those of the roads and, under each of `SIDES`, how to read that file."""
    require_matrix_format(out)
    sources = [validated(TableSource, settings.get(side, {}), f"The {side}") for side in SIDES]
    roads = {key: value for key, value in settings.items() if key not in SIDES}
    measurer = measurer_for(origins, destinations, None, roads, *sources)
    stream_matrix(measurer, out, unit=unit, wide=wide, scheduler=scheduler)

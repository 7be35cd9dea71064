"""A matrix of any size, from its points to its file and its audit, a block at a time."""

import json
import time
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from geonet.core.batch import run_batch
from geonet.core.cache import content_key
from geonet.core.errors import GeonetError
from geonet.core.files import replacing
from geonet.core.progress import log
from geonet.roads.audit import Audit
from geonet.roads.exports import write_matrix
from geonet.roads.measuring import Block, Measurer

_REPORT_EVERY_S = 2.0


def stream_matrix(
    measurer: Measurer,
    path: Path,
    *,
    unit: str = "km",
    wide: bool = False,
    scheduler: str | None = None,
) -> None:
    """Write the matrix, and `<stem>.audit.json` beside it.

    With a Dask `scheduler`, finished blocks stay in the cache until the file is whole.
    """
    origins, destinations = measurer.origins, measurer.destinations
    log.info(
        "Measuring %s origins x %s destinations", f"{len(origins):,}", f"{len(destinations):,}"
    )
    blocks = _from_cluster(measurer, scheduler) if scheduler else measurer.blocks()
    audit = Audit(measurer.roads)
    watched = _watched(blocks, audit, len(origins) * len(destinations))
    write_matrix(path, origins, destinations, watched, unit=unit, wide=wide)
    audit_path = path.with_name(f"{path.stem}.audit.json")
    with replacing(audit_path) as draft:
        draft.write_text(json.dumps(audit.as_dict(), ensure_ascii=False) + "\n", encoding="utf-8")
    if audit.basis not in audit.warnings:
        log.info(audit.basis)
    for warning in audit.warnings:
        log.warning(warning)
    log.info("Wrote %s and %s", path, audit_path)


def _from_cluster(measurer: Measurer, scheduler: str) -> Iterator[Block]:
    tasks = {}
    for rows in measurer.row_runs():
        part = measurer.part(rows.start, rows.stop)
        part.roads = replace(part.roads, router=None)  # Each worker opens its own.
        tasks[content_key(measurer.key, rows)] = part
    for _, block in run_batch(_measure, tasks, scheduler=scheduler):
        if isinstance(block, GeonetError):
            raise block
        yield block


def _measure(part: Measurer) -> Block:
    if part.roads.open_router is not None:
        part.roads = replace(part.roads, router=part.roads.open_router())
    return part.block(0, len(part.origins))


def _watched(blocks: Iterable[Block], audit: Audit, pairs: int) -> Iterator[Block]:
    """The same blocks, audited and counted as they pass."""
    reported = time.monotonic()
    for block in blocks:
        audit.add(block)
        yield block
        if audit.pairs < pairs and time.monotonic() - reported >= _REPORT_EVERY_S:
            log.info("%.0f%% of %s pairs written", 100 * audit.pairs / pairs, f"{pairs:,}")
            reported = time.monotonic()

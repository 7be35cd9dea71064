"""Measuring a study's lanes. Matrices are remembered, so that its scenarios share them."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.recent import Recent
from geonet.roads.audit import Audit
from geonet.roads.cells import Cells, Points
from geonet.roads.measuring import Block, Measurer
from geonet.roads.source import Roads, open_roads
from geonet.study.study import Study, StudyFacts

_KEPT_CELLS, _LEAST_CELLS = 40_000_000, 200_000  # Even a tiny block counts, to limit their number.
_blocks = Recent[Block](_KEPT_CELLS, lambda block: max(block.cells.estimated.size, _LEAST_CELLS))


class Distances:
    """A study's road and rail distances, with an audit of those that were asked for."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._audits: dict[str, Audit] = {}

    def roads(self, network: str) -> Roads:
        """The open source for `road`, `rail` or `sea` lanes."""
        if network not in self._audits:
            study = self._study
            tables = (study.demand, study.sites, study.plants)
            points = [
                Points.of(table.dropna(subset="lat")) for table in tables if table is not None
            ]
            source = StudyFacts(study).road_source if network == "road" else network
            roads = open_roads(source, study.settings.roads, points)
            self._audits[network] = Audit(roads, detours=False)
        return self._audits[network].roads

    def between(self, origins: pd.DataFrame, destinations: pd.DataFrame, network: str) -> Cells:
        """The cells, which must not be changed; NaN for places that have no location."""
        rows, columns = (np.flatnonzero(table["lat"].notna()) for table in (origins, destinations))
        shape = (len(origins), len(destinations))
        if len(rows) and len(columns):
            block = self._block(Points.of(origins)[rows], Points.of(destinations)[columns], network)
            self._audits[network].add(block)
            if block.cells.distance_km.shape == shape:
                return block.cells
        cells = Cells.unknown(*shape)
        if len(rows) and len(columns):
            for whole, part in zip(cells, block.cells, strict=True):
                whole[np.ix_(rows, columns)] = part
        return cells

    def to_port_km(self, places: pd.DataFrame) -> FloatArray:
        """The drive that each place's sea lanes include; 0 for one without a location."""
        km, rows = np.zeros(len(places)), np.flatnonzero(places["lat"].notna())
        if len(rows):
            roads, points = self.roads("sea"), Points.of(places)[rows]
            km[rows] = Measurer(roads, points, points).snaps[0].km * roads.settings.detour_factor
        return km

    def _block(self, start: Points, end: Points, network: str) -> Block:
        measurer = Measurer(self.roads(network), start, end)
        return _blocks.get(measurer.key, lambda: measurer.block(0, len(start)))

    @property
    def basis(self) -> str:
        """Where the distances that were measured came from."""
        return " ".join(
            dict.fromkeys(audit.basis for audit in self._audits.values() if audit.pairs)
        )

    @property
    def warnings(self) -> list[str]:
        """What a planner should know about them."""
        return [text for audit in self._audits.values() if audit.pairs for text in audit.warnings]

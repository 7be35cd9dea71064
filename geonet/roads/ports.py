"""Sea routes begin and end at ports."""

import numpy as np
from scipy.spatial import KDTree

from geonet.core.arrays import FloatArray, IntArray
from geonet.core.sphere import great_circle_km, unit_vectors
from geonet.reference import networks
from geonet.reference.land import land
from geonet.roads.router import Router
from geonet.roads.snapping import Snaps

_IN_PORT_KM = 15.0
_CONSIDERED = 200
# How many km of road a shipper adds to avoid a port of each size, from the smallest.
_SMALL_PORT_KM = np.array([600.0, 400.0, 60.0, 0.0])
_ABROAD_KM = 300.0
_OVER_WATER_KM = 2000.0


def port_for(lat: FloatArray, lon: FloatArray) -> tuple[IntArray, FloatArray]:
    """The row of `networks.ports` through which each point ships, and the great circle to it.

    That is the port where it stands, or else a near and large one on its own land.
    """
    ports, grid = networks.ports(), land()
    port_lat, port_lon = ports["lat"].to_numpy(), ports["lon"].to_numpy()
    near = KDTree(unit_vectors(port_lat, port_lon)).query(unit_vectors(lat, lon), _CONSIDERED)[1]
    km = great_circle_km(lat[:, None], lon[:, None], port_lat[near], port_lon[near])
    zone = grid.countries["zone"].to_numpy()
    is_abroad = (
        zone[grid.country_near(port_lat, port_lon)][near]
        != zone[grid.country_near(lat, lon)][:, None]
    )
    is_over_water = (
        grid.landmass_near(port_lat, port_lon)[near] != grid.landmass_near(lat, lon)[:, None]
    )
    effort = km + _SMALL_PORT_KM[ports["size"].to_numpy()[near]]
    effort += _ABROAD_KM * is_abroad + _OVER_WATER_KM * is_over_water
    best = np.arange(len(lat)), np.where(km[:, 0] < _IN_PORT_KM, 0, effort.argmin(axis=1))
    return near[best], km[best]


class SeaRouter(Router):
    """Routes on the sea lanes, whose first links lead from the ports."""

    @property
    def is_symmetric(self) -> bool:
        """Every link is two-way."""
        return True

    def find_snaps(self, lat: FloatArray, lon: FloatArray, *, leaving: bool) -> Snaps:
        """Each point at its port's end of both arcs of that port's link."""
        port, km = port_for(lat, lon)
        arcs = np.column_stack([port, port + len(self.network.link) // 2]).ravel()
        return Snaps(km, np.arange(len(km)).repeat(2), arcs, np.tile([0.0, 1.0], len(km)))

"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from geonet.core.arrays import FloatArray

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(
    lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike
) -> FloatArray:
    """Haversine distance between points in degrees. The arguments broadcast."""
    lat_a, lon_a, lat_b, lon_b = (np.radians(angle) for angle in (lat_a, lon_a, lat_b, lon_b))
    haversine = (
        np.sin((lat_b - lat_a) / 2) ** 2
        + np.cos(lat_a) * np.cos(lat_b) * np.sin((lon_b - lon_a) / 2) ** 2
    )
    return np.asarray(2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0))))


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> FloatArray:
    """Points as (x, y, z) on the unit sphere, where a k-d tree finds true nearest neighbours."""
    lat, lon = np.radians(lat), np.radians(lon)
    return np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], axis=-1)

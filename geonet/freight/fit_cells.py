"""A surface as a few rate rows: one for each cell, between the knots that matter."""

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.freight.fit_surface import Surface


def thinned(surface: Surface, tolerance: float) -> Surface:
    """Drop knots for as long as no price at a knot moves by more than this share."""
    rows = _knots_to_keep(surface.kg, surface.prices, tolerance)
    columns = _knots_to_keep(surface.km, surface.prices.T, tolerance)
    return Surface(surface.kg[rows], surface.km[columns], surface.prices[np.ix_(rows, columns)])


def cell_rows(surface: Surface) -> pd.DataFrame:
    """The ranges and charges of each cell, which state the surface exactly."""
    kg, km, prices = surface.kg[:-1, None], surface.km[None, :-1], surface.prices
    by_kg = np.diff(prices, axis=0) / np.diff(surface.kg)[:, None]
    by_km = np.diff(prices, axis=1)[:-1] / np.diff(surface.km)
    per_kg_km = np.diff(by_kg, axis=1) / np.diff(surface.km)
    per_kg, per_km = by_kg[:, :-1] - per_kg_km * km, by_km - per_kg_km * kg
    columns = {
        "from_km": km,
        "to_km": np.append(surface.km[1:-1], np.nan)[None, :],
        "from_kg": kg,
        "to_kg": np.append(surface.kg[1:-1], np.nan)[:, None],
        "per_shipment": prices[:-1, :-1] - per_kg * kg - per_km * km - per_kg_km * kg * km,
        "per_kg": per_kg,
        "per_km": per_km,
        "per_kg_km": per_kg_km,
    }
    return pd.DataFrame(
        {name: np.broadcast_to(values, per_kg.shape).ravel() for name, values in columns.items()}
    )


def _knots_to_keep(knots: FloatArray, prices: FloatArray, tolerance: float) -> list[int]:
    """Along the first axis. The last cell stays, as it also sets every price beyond it."""
    kept, last = [0], len(knots) - 1
    for end in range(2, last):
        start = kept[-1]
        share = (knots[start:end, None] - knots[start]) / (knots[end] - knots[start])
        chord = prices[start] + share * (prices[end] - prices[start])
        if np.abs(chord / prices[start:end] - 1).max() > tolerance:
            kept.append(end - 1)
    return [*kept, last - 1, last]

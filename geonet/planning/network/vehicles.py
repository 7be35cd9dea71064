"""Pricing a unit by its share of a vehicle, whatever the size of its shipment."""

from collections.abc import Callable
from typing import Any

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.units import KG_PER_TONNE
from geonet.planning.network.goods import Cargo
from geonet.study.settings.transport import Mode

InCurrency = Callable[[tuple[str, ...]], Mode]  # the mode, with these dollar defaults converted


def vehicles(mode: Mode, cargo: Cargo) -> Any:
    """The share of a vehicle that one unit fills: by pallets, weight or volume."""
    by_room = np.maximum(cargo.pallets / mode.pallets_per_vehicle, cargo.m3 / mode.volume_m3)
    return np.maximum(by_room, cargo.kg / mode.payload_kg)


def counts_vehicles(mode: Mode, km: FloatArray) -> bool:
    """Whether some of these lanes are priced from the vehicle's cost."""
    longest_band = max((band.up_to_km for band in mode.bands), default=-1.0)
    return mode.rate_per_unit_km is None and bool(np.any(km > longest_band))


def unit_cost(mode: Mode, in_currency: InCurrency, cargo: Cargo, km: FloatArray) -> FloatArray:
    """By the band's rate, else the mode's, else the vehicle's cost."""
    needed = ("handling_per_pallet", *["cost_per_vehicle_km"] * counts_vehicles(mode, km))
    mode, share = in_currency(needed), vehicles(mode, cargo)
    rate: Any = mode.rate_per_unit_km
    if rate is None:
        rate = mode.cost_per_vehicle_km * share / (1 - mode.empty_share)
    for band in sorted(mode.bands, key=lambda band: -band.up_to_km):
        rate = np.where(km <= band.up_to_km, band.rate_per_unit_km, rate)
    least = mode.minimum_charge / (mode.shipment_size or 1 / share)
    return np.asarray(np.maximum(rate * km + mode.handling_per_pallet * cargo.pallets, least))


def unit_co2_kg(mode: Mode, cargo: Cargo, km: FloatArray) -> FloatArray:
    """By the same count of vehicles that prices it; 0 where the km are not known."""
    if mode.co2_kg_per_tonne_km is not None:
        per_km = mode.co2_kg_per_tonne_km * cargo.kg / KG_PER_TONNE
    else:
        per_km = mode.co2_kg_per_vehicle_km * vehicles(mode, cargo) / (1 - mode.empty_share)
    return np.asarray(np.nan_to_num(km) * per_km)

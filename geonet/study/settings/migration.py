"""Earlier formats of the study file, brought to the newest by spelling out their defaults."""

from collections.abc import Mapping
from typing import Any

from geonet.core.units import KM_PER_MILE
from geonet.study.settings.transport import Mode, Round, Sea

NEWEST = 2
HOW_TO_MOVE_ON = (
    "The study is in format 1, so freight is a share of a vehicle's cost, whatever a shipment's "
    "size. Set format_version: 2 for carriers' prices, new-lease rents and today's other defaults."
)
_OF_FORMAT_1: dict[str, Any] = {
    "sites_from_origins": False,
    "estimate_abroad": False,
    "transport": {"pricing": "vehicle", "outbound_modes": ["ltl"], "price_level": 1},
    "warehouse": {"new_lease_premium": 0},
    "emissions": {"of_all_buildings": False},
    "rules": {"sites_may_grow": False},
    "roads": {"coverage": "north-america", "trip_hours": 0, "longest_detour": None},
}
_OF_ITS_MODES = {"co2_kg_per_vehicle_km": 1.298 / KM_PER_MILE}


def migrated(document: Mapping[str, Any]) -> dict[str, Any]:
    """A study of format 1 with each default that has since changed as a setting."""
    if document.get("format_version") not in (1, "1"):
        return dict(document)
    if isinstance(source := document.get("roads"), str):
        document = {**document, "roads": {"source": source}}
    spelt = _with_defaults(document, _OF_FORMAT_1)
    if isinstance(transport := spelt["transport"], dict):
        own = transport.get("modes") or {}
        names = ("truckload", "ltl", "parcel", *own) if isinstance(own, Mapping) else ()
        modes = dict.fromkeys(names, _OF_ITS_MODES)
        legs = str([transport.get(f"{way}bound_modes") for way in ("in", "out")])
        if names and ("sea" in names or "'sea'" not in legs):  # A listed lane may name it.
            modes["sea"] = _as_a_truck(Sea)
        if "rounds" in names:
            modes["rounds"] = _as_a_truck(Round)
        transport["modes"] = _with_defaults(own, modes)
    return dict(spelt)


def _as_a_truck(newer: type[Mode]) -> dict[str, Any]:
    """In format 1, a mode with the name of a newer one is the study's own."""
    usual, own = Mode().model_dump(), newer().model_dump()
    return {name: value for name, value in usual.items() if own[name] != value} | _OF_ITS_MODES


def _with_defaults(given: Any, defaults: Any) -> Any:
    if not isinstance(defaults, Mapping):
        return defaults if given is None else given
    if not isinstance(given, Mapping | None):
        return given  # The schema will say what is wrong with it.
    spelt = dict(given or {})
    for key, default in defaults.items():
        if key.replace("_km", "_mi") not in spelt.keys() - {key}:
            spelt[key] = _with_defaults(spelt.get(key), default)
    return spelt

"""The figures that a plan rests on, each with its source."""

from collections.abc import Iterator

from pydantic import BaseModel

from geonet.planning.network.network import Network
from geonet.planning.plan.result import Assumption
from geonet.reference.prices import PRICE_SOURCES

_GIVEN = "Given in the study"
# Of a mode that is priced by the shipment, only these figures count.
_OF_CARRIERS = ("fuel_share", "co2_kg_per_litre")


def assumptions_of(network: Network) -> tuple[Assumption, ...]:
    """Every figure that the plan rests on, with its source."""
    settings = network.settings
    sections: dict[str, BaseModel] = {"units": settings.units, "transport": settings.transport}
    carriers: dict[str, BaseModel] = {}
    for leg in (network.outbound, network.supply):
        for name in dict.fromkeys(each.name for each in leg.every_service if each.runs.any()):
            for mode in leg.markets[name].modes if name in leg.markets else [name]:
                is_carrier = name in leg.markets and mode != "rounds"
                (carriers if is_carrier else sections)[f"transport.modes.{mode}"] = (
                    settings.transport.mode(mode)
                )
    if "transport.modes.rounds" in sections:
        sections["transport.rounds"] = settings.transport.rounds
    if network.distances.basis:
        sections["roads"] = settings.roads
    sections |= {"rules": settings.rules, "scale": settings.scale, "emissions": settings.emissions}
    if network.horizon.periods > 1:
        sections["periods"] = settings.periods
    found = [
        each
        for key, mode in carriers.items()
        for each in _figures(key, mode)
        if key not in sections and (each.source == _GIVEN or each.key.endswith(_OF_CARRIERS))
    ]
    if network.sizes[["counts_space", "counts_labour", "is_held_by_area"]].any(axis=None):
        sections["warehouse"] = settings.warehouse
        if network.sizes["rent_basis"].isin(["surveyed", "estimated"]).any():
            found += [
                Assumption(
                    key=f"sites: {column}",
                    meaning="Where a US site gives none.",
                    value="local",
                    source=source,
                )
                for column, source in PRICE_SOURCES.items()
            ]
    return (*(each for key, section in sections.items() for each in _figures(key, section)), *found)


def _figures(prefix: str, section: BaseModel) -> Iterator[Assumption]:
    for name, field in type(section).model_fields.items():
        value, extra = getattr(section, name), field.json_schema_extra
        is_given = name in section.model_fields_set and name not in ("modes", "rounds")
        if value is not None and (is_given or isinstance(extra, dict)):
            source = _GIVEN if is_given or not isinstance(extra, dict) else str(extra["source"])
            if not is_given and isinstance(extra, dict) and extra["dollars"]:
                source += " (in US dollars)"
            is_number = isinstance(value, int | float) and not isinstance(value, bool)
            shown = value if is_number else _in_words(section.model_dump()[name])
            yield Assumption(
                key=f"{prefix}.{name}", meaning=field.description or "", value=shown, source=source
            )


def _in_words(value: object) -> str:
    if isinstance(value, dict):
        return " ".join(
            f"{key} {_in_words(each)}" for key, each in value.items() if each is not None
        )
    if isinstance(value, tuple | list):
        return ", ".join(map(_in_words, value))
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:g}" if isinstance(value, float) else str(value)

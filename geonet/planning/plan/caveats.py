"""What a reader must know about a plan: what was assumed, and what could not be counted."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pydantic import BaseModel
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geonet.core.doubts import Doubt
from geonet.core.errors import name_some
from geonet.planning.network.network import Network
from geonet.planning.plan.result import Assumption
from geonet.reference.prices import PRICE_SOURCES
from geonet.study.settings.root import PALLET_SETTINGS
from geonet.study.vocabulary.units import flow_size
from geonet.study.vocabulary.words import meanings_in

_GIVEN = "Given in the study"


def doubts_on(network: Network) -> list[Doubt]:
    """Doubts about the input that matter only once it is priced."""
    unit, units = network.study.flow_unit, network.settings.units
    header = network.facts.findings.columns.get("demand", {}).get("demand", "")
    source = network.settings.demand
    is_settled = source is not None and (source.total or header in source.trust)
    if not _counts_pallets(network) or is_settled:
        return []
    if unit is None and meanings_in(header) - {"annual", "year", "total"} != {"demand"}:
        message = (
            f"{repr(header) if header else 'Demand'} states no unit, and is costed as pallets."
        )
        return [Doubt(message, "Set units.flow to pallets, cases, pieces, kg or lb.")]
    key = PALLET_SETTINGS.get(flow_size(unit or "pallets").base, "")
    if key in ("pieces_per_pallet", "m3_per_pallet") and key not in units.model_fields_set:
        guess = 1 / units.pallets_in(str(unit))
        message = f"Demand in {unit} is costed at a guess of {guess:,.3g} to a pallet."
        return [Doubt(message, f"Set units.{key}.")]
    return []


def _counts_pallets(network: Network) -> bool:
    """Whether any cost depends on how much a unit of demand is."""
    sizes, legs = network.sizes, (network.outbound, network.inbound, network.transfer)
    return (
        any(leg.uses_mode_costs for leg in legs) or (sizes["may_open"] & sizes["is_modelled"]).any()
    )


def notes_on(network: Network) -> Iterator[str]:
    """The caveats, most important first."""
    sizes = network.sizes[network.sizes["may_open"]]
    modelled = sizes[sizes["is_modelled"]]
    legs = (network.outbound, network.inbound, network.transfer)
    services = [service for leg in legs for service in leg.services]
    uses_defaults = any(leg.uses_mode_costs for leg in legs)
    if network.study.flow_unit is None and _counts_pallets(network) and not doubts_on(network):
        span = "a year" if network.horizon.per_year == 1 else "a period"
        yield (
            f"Demand states no unit, so it is taken as pallets {span}. "
            "Set units.flow to change that."
        )
    if not len(network.plants):
        yield "The study has no plants, so inbound freight is not counted."
        if network.settings.rules.site_to_site and (network.sites["supplied_by"] == "").all():
            yield "rules.site_to_site has no effect: without plants, goods start at every site."
    if any(leg.has_extra_contracts for leg in legs):
        yield (
            "Listed prices that name a mode of their own compete with the road-priced lane. To "
            "make them the only price, leave their mode blank or set transport.listed_lanes_only."
        )
    if network.horizon.stages == 1 and (sizes[["opening_cost", "closing_cost"]] > 0).any(axis=None):
        yield (
            "Opening and closing costs count in full against a horizon of a year or less. Set "
            "periods.count to weigh them against more years."
        )
    if 0 < len(modelled) < len(sizes):
        yield (
            f"The study mixes two kinds of site cost: {name_some(modelled['id'].unique(), 3)} are "
            "costed by the warehouse model, and the others as given. They may not be comparable."
        )
    if sizes["is_unpriced"].any():
        unpriced = name_some(sizes["id"][sizes["is_unpriced"]].unique(), 3)
        yield f"The cost of running {unpriced} is not known, and not counted."
    if len(modelled) < len(sizes):
        yield "Building CO2 is not counted for sites with given costs: their floor area is unknown."
    if modelled["grid_co2"].isna().any():
        yield "Electricity's CO2 is not counted for sites outside the US that give no grid_co2."
    if any((service.runs & np.isnan(service.km)).any() for service in services):
        yield "CO2 is not counted on lanes that have a cost but no distance."
    if uses_defaults and not network.customers["lon"].dropna().between(-180, -50).all():
        yield "Freight is priced with US figures where the study gives none. Check transport.modes."
    yield from network.distances.warnings
    yield from network.facts.findings.warnings


def circling(flows: pd.DataFrame) -> Iterator[str]:
    """A note if a product goes round between sites within a period."""
    sent = flows[flows["component"] == "transfer"]
    if len(sent) < 2:
        return
    ends = (sent[[end, "product", "period"]].to_numpy() for end in ("origin", "destination"))
    node, nodes = pd.MultiIndex.from_arrays(np.concatenate(list(ends)).T).factorize()
    origin, destination = node.reshape(2, -1)
    graph = sparse.csr_array((np.ones(len(sent)), (origin, destination)), shape=(len(nodes),) * 2)
    _, part = connected_components(graph, connection="strong")
    if len(sites := sent["origin"][part[origin] == part[destination]].unique()):
        yield (
            f"Goods go round in a circle between {name_some(sorted(sites))}. If that is to meet a "
            "min_throughput or a min_flow, lower it or forbid one of these lanes."
        )


def distance_basis(network: Network) -> str:
    """One line on where distances came from."""
    lanes = network.study.lanes
    is_listed = lanes is not None and lanes["distance_km"].notna().any()
    listed = "Listed lanes have the distances that the study gives." * bool(is_listed)
    return (
        f"{network.distances.basis} {listed}".strip() or "The study gives costs, but no distances."
    )


def assumptions_of(network: Network) -> tuple[Assumption, ...]:
    """Every figure that the plan rests on, with its source."""
    settings = network.settings
    sections: dict[str, BaseModel] = {"units": settings.units, "transport": settings.transport}
    for leg in (network.outbound, network.inbound, network.transfer):
        for service in leg.services:
            if service.runs.any():
                sections[f"transport.modes.{service.name}"] = settings.transport.mode(service.name)
    if network.distances.basis:
        sections["roads"] = settings.roads
    sections |= {"rules": settings.rules, "scale": settings.scale, "emissions": settings.emissions}
    if network.horizon.periods > 1:
        sections["periods"] = settings.periods
    found = []
    if network.sizes["is_modelled"].any():
        sections["warehouse"] = settings.warehouse
        if network.sizes["rent_basis"].isin(["surveyed", "estimated"]).any():
            found = [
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
        is_given = name in section.model_fields_set and name != "modes"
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
    return (
        f"{value:g}"
        if isinstance(value, float)
        else str(value).lower()
        if isinstance(value, bool)
        else str(value)
    )

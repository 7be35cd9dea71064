"""What a reader must know about a plan: what was assumed, and what could not be counted."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from geonet.core.doubts import Doubt
from geonet.core.errors import listing, name_some
from geonet.planning.network.network import Network
from geonet.planning.network.price_levels import countries_abroad
from geonet.planning.plan import freight_notes
from geonet.reference.currencies import currency_of, exchange_rate
from geonet.study.settings.migration import HOW_TO_MOVE_ON
from geonet.study.settings.root import PALLET_SETTINGS
from geonet.study.vocabulary.units import flow_size
from geonet.study.vocabulary.words import meanings_in


def doubts_on(network: Network) -> list[Doubt]:
    """Doubts about the input that matter only once it is priced."""
    return [*_on_the_unit(network), *_on_the_currency(network), *freight_notes.doubts(network)]


def _on_the_currency(network: Network) -> list[Doubt]:
    """Amounts abroad are seldom in dollars, and geonet's own would be added to them."""
    settings, customers = network.settings, network.customers
    is_named = "currency" in settings.units.model_fields_set or network.facts.findings.currencies
    if is_named or not settings.estimate_abroad or not _counts_pallets(network):
        return []
    countries = countries_abroad(customers)
    if len(countries) <= len(customers) / 2:
        return []
    local = currency_of(countries.mode()[0]) or "USD"
    message = "The study lies outside the US and names no currency, so amounts are in US dollars."
    return [Doubt(message, f"Set units.currency to {' or '.join(dict.fromkeys([local, 'USD']))}.")]


def _on_the_unit(network: Network) -> list[Doubt]:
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
    sizes = network.sizes[network.sizes["may_open"]]
    is_sized = sizes[["counts_space", "counts_labour", "is_held_by_area"]].any(axis=None)
    return bool(is_sized or network.outbound.counts_pallets or network.supply.counts_pallets)


def notes_on(network: Network) -> Iterator[str]:
    """The caveats, most important first."""
    sizes = network.sizes[network.sizes["may_open"] & (network.sizes["type"] == "site")]
    modelled, legs = sizes[sizes["is_modelled"]], (network.outbound, network.supply)
    services = [service for leg in legs for service in leg.every_service]
    yield from freight_notes.notes(network)
    if network.study.flow_unit is None and _counts_pallets(network) and not _on_the_unit(network):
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
    one_off = network.sizes[network.sizes["may_open"]][["opening_cost", "closing_cost"]] > 0
    if network.horizon.stages == 1 and one_off.any(axis=None):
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
    if not sizes["counts_co2"].all():
        reason = "no place" if network.settings.emissions.of_all_buildings else "given costs"
        yield f"Building CO2 is not counted for sites with {reason}."
    if sizes["grid_co2"][sizes["counts_co2"]].isna().any():
        yield "Electricity's CO2 is not counted for sites outside the US that give no grid_co2."
    if any((service.runs & np.isnan(service.km)).any() for service in services):
        yield "CO2 is not counted on lanes that have a cost but no distance."
    yield from _on_estimates(network, modelled)
    if network.settings.format_version == 1 and _counts_pallets(network):
        yield HOW_TO_MOVE_ON
    yield from network.distances.warnings
    yield from network.facts.findings.warnings


def _on_estimates(network: Network, modelled: pd.DataFrame) -> Iterator[str]:
    settings = network.settings
    if len(abroad := modelled["id"][modelled["rent_basis"] == "estimated for the country"]):
        yield (
            f"Rents, wages and grid CO2 at {name_some(abroad.unique(), 3)} are estimates for the "
            "whole country. Replace them in the sites' rent, wage and grid_co2 columns."
        )
    currency = settings.units.currency
    is_converted = currency != "USD" and settings.units.exchange_rate is None
    if (
        is_converted
        and settings.estimate_abroad
        and _counts_pallets(network)
        and (rate := exchange_rate(currency))
    ):
        yield (
            f"geonet's own prices are converted at {rate.per_dollar:,.4g} {currency} to the dollar "
            f"({rate.date}). Set units.exchange_rate to change that."
        )


def discards(production: pd.DataFrame, unit: str | None) -> Iterator[str]:
    """A note if recipes make more than is wanted."""
    lost = production.groupby("product")["discarded"].sum()
    if len(lost := lost[lost > 0]):
        amounts = [f"{amount:,.6g} {unit or 'units'} of '{name}'" for name, amount in lost.items()]
        yield f"More is made than is wanted, and is discarded at no cost: {listing(amounts)}."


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

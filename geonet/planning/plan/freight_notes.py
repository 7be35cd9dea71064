"""What a reader must know about how freight was priced."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geonet.core.doubts import Doubt
from geonet.core.errors import name_some
from geonet.freight.cards import RateCard
from geonet.freight.fit_effects import place_labels
from geonet.planning.network.consignments import Consignments
from geonet.planning.network.legs import Leg
from geonet.planning.network.network import Network
from geonet.planning.network.price_levels import countries_abroad
from geonet.planning.network.shipments import default_sizes
from geonet.study.tables.common import members_of, with_areas
from geonet.study.validation import did_you_mean

_LARGE_GAIN = 0.03  # of the freight


def doubts(network: Network) -> Iterator[Doubt]:
    """Prices that the planner gave, and that do not price every shipment."""
    loading = network.loading
    if loading.fit is not None and loading.fit.tariff is None:
        message = (
            f"Freight is not priced from freight_paid, because {_lowered(loading.fit.failure)}."
        )
        yield Doubt(
            message, "Add more bills or a rate card, or list the column under demand.ignore."
        )
    if network.outbound.card is not None:
        yield from _on_the_ends(network, network.outbound.card)
    if network.settings.transport.uncovered is None:
        yield from _uncovered(network.outbound, list(loading.delivered.values()))
    markets = [each.market for each in loading.delivered.values()]
    labels = [label for label in loading.mix.modes if label] if markets else []
    if unknown := [label for label in labels if not any(each.knows(label) for each in markets)]:
        message = f"The modes {name_some(unknown)} have no prices, and go by the cheapest carrier."
        yield Doubt(message, "Add them to the rates or to transport.modes, or ignore the column.")


def _on_the_ends(network: Network, card: RateCard) -> Iterator[Doubt]:
    """A card names many areas without a customer, but a misspelt name is near a real one."""
    places = pd.concat([with_areas(network.facilities), with_areas(network.customers)])
    ids = {*places["id"], *members_of(network.sizes)["label"]}
    for end in card.unmatched_ends(places):
        if len(end) > 3 and not any(map(str.isdigit, end)) and (hint := did_you_mean(end, ids)):
            yield Doubt(
                f"The rates name '{end}', which is no place of the study.{hint}", "Correct it."
            )
    if ends := card.ambiguous_ends(places):
        message = (
            f"In the rates, {name_some(ends)} can each mean two kinds of place, and match both."
        )
        yield Doubt(message, "Write the state's or the country's name in full.")


def _lowered(text: str) -> str:
    return text[:1].lower() + text[1:]


def _uncovered(leg: Leg, priced: list[Consignments]) -> Iterator[Doubt]:
    runs = np.any([service.is_unpriced for service in leg.every_service], axis=0)
    for consignments in priced:
        if consignments.market.card is not None and (missed := consignments.uncovered * runs).any():
            start, end = np.unravel_index(missed.argmax(), missed.shape)
            lane = f"'{leg.origins['id'][start]}' to '{leg.destinations['id'][end]}'"
            yield Doubt(
                f"No rate covers some shipments on {(missed > 0).sum():,} of {runs.sum():,} lanes, "
                f"such as {lane}. They are priced at geonet's estimates.",
                "Add rates for them, or set transport.uncovered to estimate or forbid.",
            )
            return


def notes(network: Network) -> Iterator[str]:
    """The size of shipments first, as it moves the plan most."""
    loading, settings = network.loading, network.settings
    is_stated = settings.transport.shipment_size is not None
    if loading.delivered and not is_stated and (assumed := loading.mix.assumed_share) > 0:
        yield _on_sizes(network, assumed)
    if loading.fit is not None and loading.fit.tariff is not None:
        yield "Freight to customers is fitted to the freight paid. `geonet rates` shows it."
    if network.supply.card is not None and _has_estimated_supply(network):
        yield "No rate covers some of the freight into sites, so it is an estimate."
    is_default = loading.delivered and loading.fit is None and network.study.rates is None
    is_default = is_default or (network.outbound.counts_pallets and not loading.delivered)
    if is_default and len(countries_abroad(network.sites)):
        if settings.transport.price_level is None and loading.delivered:
            yield (
                "Freight is an estimate: US carriers' prices, scaled to each country. Replace it "
                "with a rate card, or with the freight paid in the demand."
            )
        else:
            yield "Freight is priced with US figures where the study gives none."
    for service in network.outbound.every_service if loading.delivered else ():
        is_cut_off = (service.cells.overseas | ~service.runs).all(axis=0) & service.runs.any(axis=0)
        if is_cut_off.any():
            names = name_some(network.customers["name"][is_cut_off], 3)
            yield f"No road leads to {names}, whose freight is an estimate for sea or air."
            return


def _has_estimated_supply(network: Network) -> bool:
    runs = np.any([service.is_unpriced for service in network.supply.every_service], axis=0)
    return any((each.uncovered * runs).any() for each in network.loading.supplied.values())


def cheap_origins(network: Network, flows: pd.DataFrame) -> Iterator[str]:
    """A note if a plan gains much by moving demand to origins whose own bills are low."""
    fit, lines = network.loading.fit, network.demand.history
    if fit is None or fit.tariff is None or lines is None:
        return
    places = (
        place_labels(with_areas(network.facilities)),
        place_labels(with_areas(network.customers)),
    )
    factor = np.exp(fit.tariff.model.effects.between(*places).origins)
    billed, sent = (
        lines[(lines["origin"] >= 0) & (lines["paid"] > 0)],
        flows[flows["component"] == "outbound"],
    )
    usual = billed["paid"].sum() / (billed["paid"] / factor[billed["origin"]]).sum()
    gains = (sent["cost"] * (usual / factor[sent["sender"]] - 1)).groupby(sent["sender"]).sum()
    if gains.sum() > _LARGE_GAIN * sent["cost"].sum():
        names = name_some(network.facilities["name"][gains[gains > 0].nlargest(3).index])
        yield (
            f"For the same shipment, the bills are lower from {names} than from your other "
            "origins. The plan moves demand there: at today's average rates its outbound freight "
            f"would be {gains.sum() / sent['cost'].sum():.0%} more. Check that those rates hold "
            "for other goods."
        )


def _on_sizes(network: Network, assumed: float) -> str:
    sizes, unit = default_sizes(network.loading.usual_size), network.study.flow_unit or "pallets"
    sizes["size"] *= network.settings.scale.shipment_size
    parts = [
        f"{size:,.4g} {unit}" + f" ({share:.0%})" * (len(sizes) > 1)
        for size, share in sizes.itertuples(index=False)
    ]
    whose = "Demand" if assumed > 0.995 else f"{max(assumed, 0.01):.0%} of demand"
    return (
        f"{whose} states no shipment size, so it is priced in shipments of {', '.join(parts)}. "
        "Size decides the freight, and often the plan: set transport.shipment_size."
    )

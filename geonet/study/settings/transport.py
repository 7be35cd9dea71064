"""Freight rates, vehicles and their emissions."""

from typing import Any, Literal

from pydantic import PositiveFloat

from geonet.core.units import KG_PER_SHORT_TON, KG_PER_TONNE, KM_PER_MILE, LITRES_PER_GALLON
from geonet.study.settings.section import Section, choice, figure

_EPA = "EPA GHG Emission Factors Hub, January 2025"
_ATRI = "ATRI, for 2024, as reported by FreightWaves"
Network = Literal["road", "rail", "sea"]


class RateBand(Section):
    """The rate for lanes up to a length. It applies to the whole lane."""

    up_to_km: float = choice(..., "Longest lane in the band.", gt=0)
    rate_per_unit_km: float = choice(..., "Cost of carrying one unit one km.", ge=0)


class Mode(Section):
    """A way of carrying goods. The defaults are those of a full truckload.

    Where the study gives a cost of its own, a unit pays its share of a vehicle's cost.
    """

    cost_per_vehicle_km: float = figure(
        2.26 / KM_PER_MILE, "Cost of a vehicle-km, loaded or empty.", _ATRI, dollars=True, ge=0
    )
    empty_share: float = figure(0.167, "Share of vehicle-km run empty.", _ATRI, ge=0, lt=1)
    pallets_per_vehicle: float = figure(26.0, "Pallets on a loaded vehicle.", gt=0)
    payload_kg: float = figure(20_000.0, "Weight on a loaded vehicle, at most.", gt=0)
    volume_m3: float = figure(90.0, "Volume on a loaded vehicle, at most.", gt=0)
    rate_per_unit_km: float | None = choice(
        None, "Cost of carrying one unit one km, in place of the vehicle's cost.", ge=0
    )
    bands: tuple[RateBand, ...] = choice((), "Rates by lane length, in place of the above.")
    handling_per_pallet: float = figure(
        0.0, "Terminal cost of a pallet, at any distance.", dollars=True, ge=0
    )
    minimum_charge: float = choice(0.0, "Least cost of one shipment.", ge=0)
    shipment_size: float | None = choice(
        None, "Units in a shipment by this mode. Default: a vehicle's load, or the demand's.", gt=0
    )
    fuel_share: float = figure(0.18, "Share of the price that `scale.fuel` moves.", ge=0, le=1)
    min_distance_km: float = figure(0.0, "Shortest lane on which the mode runs.", ge=0)
    max_distance_km: float | None = choice(None, "Longest lane on which the mode runs.", ge=0)
    speed_kph: float | None = figure(None, "Average speed. Default: the route's own time.", gt=0)
    terminal_h: float = figure(0.0, "Hours added to every trip.", ge=0)
    network: Network = choice("road", "Which network measures the lane.")
    co2_kg_per_vehicle_km: float = figure(
        10.21 / 7 / KM_PER_MILE, "CO2 of a vehicle-km.", f"7 miles a gallon ({_ATRI})", ge=0
    )
    co2_kg_per_tonne_km: float | None = choice(
        None, "CO2 of a tonne-km, in place of the vehicle's.", ge=0
    )
    co2_kg_per_litre: float = figure(
        10.21 / LITRES_PER_GALLON,
        "CO2 of the fuel, which gives fuel used.",
        f"{_EPA}, Table 2",
        gt=0,
    )


class PartLoad(Mode):
    """Less than truckload: the same truck, half full on average."""

    pallets_per_vehicle: float = figure(13.0, "Pallets on a loaded vehicle.", gt=0)
    payload_kg: float = figure(10_000.0, "Weight on a loaded vehicle, at most.", gt=0)
    volume_m3: float = figure(45.0, "Volume on a loaded vehicle, at most.", gt=0)
    fuel_share: float = figure(0.15, "Share of the price that `scale.fuel` moves.", ge=0, le=1)


class Parcel(Mode):
    """Parcels: loosely loaded, and sorted on the way."""

    pallets_per_vehicle: float = figure(8.0, "Pallets' worth on a loaded vehicle.", gt=0)
    payload_kg: float = figure(6_000.0, "Weight on a loaded vehicle, at most.", gt=0)
    volume_m3: float = figure(30.0, "Volume on a loaded vehicle, at most.", gt=0)
    handling_per_pallet: float = figure(200.0, "Sorting a pallet's worth.", dollars=True, ge=0)
    fuel_share: float = figure(0.15, "Share of the price that `scale.fuel` moves.", ge=0, le=1)


class Round(Mode):
    """A box truck of one's own, which makes several stops and is back the same day."""

    cost_per_vehicle_km: float = figure(0.65, "Cost of a km, less the driver.", dollars=True, ge=0)
    pallets_per_vehicle: float = figure(12.0, "Pallets on a loaded vehicle.", gt=0)
    payload_kg: float = figure(5_000.0, "Weight on a loaded vehicle, at most.", gt=0)
    volume_m3: float = figure(45.0, "Volume on a loaded vehicle, at most.", gt=0)
    fuel_share: float = figure(0.13, "Share of the price that `scale.fuel` moves.", ge=0, le=1)
    co2_kg_per_vehicle_km: float = figure(0.7, "CO2 of a vehicle-km.", ge=0)


class Sea(Mode):
    """Container ships: a vehicle is one 40-foot container."""

    cost_per_vehicle_km: float = figure(0.15, "Cost of a container-km.", dollars=True, ge=0)
    empty_share: float = figure(0.0, "Share of container-km run empty.", ge=0, lt=1)
    pallets_per_vehicle: float = figure(21.0, "Pallets in a container.", gt=0)
    volume_m3: float = figure(67.0, "Volume in a container, at most.", gt=0)
    handling_per_pallet: float = figure(70.0, "Ports and drayage at both ends.", dollars=True, ge=0)
    speed_kph: float | None = figure(30.0, "Average speed.", gt=0)
    terminal_h: float = figure(144.0, "Hours added to every trip.", ge=0)
    network: Network = choice("sea", "Which network measures the lane.")
    co2_kg_per_vehicle_km: float = figure(0.2, "CO2 of a container-km.", ge=0)


class Rail(Mode):
    """Intermodal rail: a vehicle is one container."""

    cost_per_vehicle_km: float = figure(0.9, "Cost of a container-km.", dollars=True, ge=0)
    empty_share: float = figure(0.167, "Share of container-km run empty.", ge=0, lt=1)
    handling_per_pallet: float = figure(25.0, "Lifts and drayage at both ends.", dollars=True, ge=0)
    min_distance_km: float = figure(500.0, "Shortest lane on which the mode runs.", ge=0)
    speed_kph: float | None = figure(45.0, "Average speed.", gt=0)
    terminal_h: float = figure(24.0, "Hours added to every trip.", ge=0)
    network: Network = choice("rail", "Which network measures the lane.")
    co2_kg_per_tonne_km: float | None = figure(
        0.021 / KM_PER_MILE * KG_PER_TONNE / KG_PER_SHORT_TON,
        "CO2 of a tonne-km.",
        f"{_EPA}, Table 8",
        ge=0,
    )


BUILT_IN_MODES: dict[str, type[Mode]] = {
    "truckload": Mode,
    "ltl": PartLoad,
    "parcel": Parcel,
    "rail": Rail,
    "rounds": Round,
    "sea": Sea,
}
CARRIERS = ("parcel", "ltl", "truckload")


class SizeShare(Section):
    """One size in a mix of shipments."""

    size: float = choice(..., "Units in a shipment.", gt=0)
    share: float = choice(..., "Share of demand that is shipped in this size.", gt=0)


class Fleet(Section):
    """The working day of the mode `rounds`. Its vehicle is under `transport.modes.rounds`."""

    cost_per_hour: float = figure(45.0, "Cost of a driver and a vehicle.", dollars=True, ge=0)
    minutes_per_stop: float = figure(20.0, "Time at each stop.", ge=0)
    hours_per_day: float = figure(10.0, "Longest round.", gt=0)
    local_speed_kph: float = figure(45.0, "Speed between stops.", gt=0)
    days_per_year: float = figure(250.0, "Days on which rounds are driven.", gt=0, le=366)


class Transport(Section):
    """What it costs to move goods."""

    pricing: Literal["shipment", "vehicle"] = choice(
        "shipment", "Price each shipment as carriers do, or each unit as a share of a vehicle."
    )
    shipment_size: PositiveFloat | tuple[SizeShare, ...] | None = choice(
        None, "For demand that states none: units, or a list of `size` and `share`."
    )
    price_level: float | None = choice(
        None, "Factor on geonet's US freight prices. Default: an estimate for each country.", gt=0
    )
    uncovered: Literal["estimate", "forbid"] | None = choice(
        None, "What to do with a shipment that no rate covers. Default: estimate, with a doubt."
    )
    rate_per_unit_km: float | None = choice(
        None, "One rate for every lane, in place of the modes' own costs.", ge=0
    )
    inbound_rate_per_unit_km: float | None = choice(
        None, "The rate for lanes into sites, where it differs.", ge=0
    )
    outbound_modes: tuple[str, ...] = choice(
        CARRIERS, "Modes to customers. Each shipment takes the cheapest carrier.", min_length=1
    )
    inbound_modes: tuple[str, ...] = choice(("truckload",), "Modes into sites.", min_length=1)
    modes: dict[str, Mode] = choice(
        {}, "Changes to truckload, ltl, parcel, rounds, rail and sea, and modes of your own."
    )
    rounds: Fleet = choice(Fleet(), "Delivery rounds.")
    listed_lanes_only: bool = choice(False, "Use only the lanes in the lanes table.")

    def mode(self, name: str) -> Mode:
        """The mode of that name, with the study's changes."""
        built_in = BUILT_IN_MODES.get(name, Mode)
        changes: dict[str, Any] = {}
        if name in self.modes:
            changes = self.modes[name].model_dump(exclude_unset=True)
        return built_in(**changes)


class Emissions(Section):
    """What carbon costs, and what buildings emit."""

    price_per_tonne: float = choice(0.0, "Carbon charge added to the objective.", ge=0)
    cap_tonnes: float | None = choice(None, "Most CO2 that the whole plan may emit.", ge=0)
    of_all_buildings: bool = choice(True, "Count the CO2 of sites whose costs are given, too.")
    kwh_per_sqft: float = figure(
        5.8, "A warehouse's electricity a year.", "EIA CBECS 2018, read second-hand", ge=0
    )
    gas_kbtu_per_sqft: float = figure(
        11.38, "A warehouse's natural gas a year.", "EIA CBECS 2018, read second-hand", ge=0
    )
    gas_co2_kg_per_mmbtu: float = figure(53.06, "CO2 of natural gas.", f"{_EPA}, Table 1", ge=0)

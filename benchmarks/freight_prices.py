"""The default freight prices against what carriers report.

    python -m benchmarks.freight_prices

docs/freight.md says where each reported figure was read.
"""

from typing import NamedTuple

import numpy as np

from geonet.core.arrays import FloatArray
from geonet.core.units import KG_PER_LB, KM_PER_MILE
from geonet.freight.carriers import Parcel, PartLoad, Truckload
from geonet.freight.load import Load


class Reported(NamedTuple):
    """A price for one shipment. In `name`, a star marks what the source does not state."""

    name: str
    carrier: Parcel | PartLoad | Truckload
    lb: float
    miles: float
    dollars: float


REPORTED = [
    Reported("LTL: Old Dominion, Q4 2024 (weight*)", PartLoad(), 1_500, 915, 15 * 32.1),
    Reported("LTL: Old Dominion, 2025", PartLoad(), 1_477, 911, 492.01),
    Reported("LTL: Saia, 2024 (haul*)", PartLoad(), 1_340, 900, 347.81),
    Reported("Truckload: DAT contract, 2025 (haul*)", Truckload(), 28_000, 700, 700 * 2.42),
    Reported("Truckload: DAT spot, 2025 (haul*)", Truckload(), 28_000, 700, 700 * 2.05),
    Reported("Truckload: Knight-Swift, 2024, before fuel", Truckload(), 28_000, 383, 383 * 2.37),
    Reported("Parcel: UPS, all services, 2024 (both*)", Parcel(), 8, 450, 13.60),
    Reported("Parcel: FedEx Ground, 2014 (both*)", Parcel(), 8, 450, 9.25),
    Reported("Parcel: FedEx list, zone 2", Parcel(), 1, 75, 11.32),
    Reported("Parcel: FedEx list, zone 2", Parcel(), 5, 75, 13.29),
    Reported("Parcel: FedEx list, zone 5", Parcel(), 10, 800, 19.39),
    Reported("Parcel: FedEx list, zone 8", Parcel(), 5, 2_200, 20.48),
    Reported("Parcel: FedEx list, zone 8", Parcel(), 15, 2_200, 33.32),
]


def by_weight(kg: FloatArray) -> Load:
    """A load of dense goods, whose room plays no part."""
    return Load(kg, np.zeros(1), np.zeros(1))


def print_reported() -> None:
    print("| Reported by | lb | Miles | Reported | geonet | Ratio |\n|---|---|---|---|---|---|")
    for name, carrier, lb, miles, dollars in REPORTED:
        load = by_weight(np.array([lb * KG_PER_LB]))
        price = carrier.price(load, np.array([miles * KM_PER_MILE])).item()
        print(
            f"| {name} | {lb:,} | {miles:,} | ${dollars:,.2f} | ${price:,.2f} "
            f"| {price / dollars:.2f} |"
        )


def kay_warsing(lb: FloatArray, miles: FloatArray) -> FloatArray:
    """Their LTL price, without the constant factor of price index and density."""
    tons = lb / 2_000
    return np.asarray(tons * miles / (tons ** (1 / 7) * miles ** (15 / 29) - 3.5))


def print_taper() -> None:
    """Over the range in which the formula holds, with the same level and the same minimum."""
    carrier = PartLoad()
    lb, miles = np.geomspace(150, 10_000, 50)[:, None], np.geomspace(37, 3_354, 50)
    km = miles * KM_PER_MILE
    level = carrier.typical_price / kay_warsing(np.array(1_500.0), np.array(915.0))
    minimum = carrier.price(by_weight(np.zeros(1)), km)
    theirs = np.maximum(level * kay_warsing(lb, miles), minimum)
    error = np.abs(carrier.price(by_weight(lb * KG_PER_LB), km) / theirs - 1)
    print(f"LTL against Kay and Warsing's shape: mean {error.mean():.1%}, worst {error.max():.1%}")


def print_switches() -> None:
    kg = np.arange(1.0, 10_001.0)
    load, carriers = by_weight(kg), (Parcel(), PartLoad(), Truckload())
    print("| Km | Parcel up to, kg | LTL up to, kg |\n|---|---|---|")
    for km in (50, 300, 1_000, 2_000, 4_000):
        prices = [
            np.where(each.suits(load), each.price(load, np.array([km], dtype=float)), np.inf)
            for each in carriers
        ]
        cheapest = np.argmin(prices, axis=0)
        print(f"| {km:,} | {kg[cheapest == 0].max():,.0f} | {kg[cheapest == 1].max():,.0f} |")


def main() -> None:
    for part in (print_reported, print_taper, print_switches):
        part()
        print()


if __name__ == "__main__":
    main()

"""The warehouse model's parameters."""

from geonet.study.settings.section import Section, figure
from geonet.study.settings.site_brief import SiteBrief

__all__ = ["CARDONA", "TYPICAL", "SiteBrief", "WarehouseSettings"]

CARDONA = "Cardona and Rivera-Cadavid 2024"
_CALIBRATED = f"Calibrated to the typical warehouse of {CARDONA}"


class TYPICAL:
    """Cardona and Rivera-Cadavid's typical unit-load warehouse, and the throughput we give it."""

    AREA_SQFT = 250_000.0
    POSITIONS = 20_330
    OPERATORS = 20
    TRUCKS = 20
    TURNS = 12.0  # assumption
    OCCUPANCY = 0.85  # assumption
    PALLETS = POSITIONS * OCCUPANCY * TURNS


class WarehouseSettings(Section):
    """What a building needs for its throughput, and what that costs."""

    turns: float = figure(TYPICAL.TURNS, "Inventory turns a year at `turns_at_pallets`.", gt=0)
    turns_at_pallets: float = figure(
        TYPICAL.PALLETS, "Pallets a year of the site that makes those turns.", gt=0
    )
    pooling_exponent: float = figure(
        0.65, "Stock grows as throughput to this power: 1 is no pooling.", ge=0.5, le=1
    )
    pooling_from_pallets: float = figure(5000.0, "Throughput at which pooling sets in.", gt=0)
    occupancy: float = figure(TYPICAL.OCCUPANCY, "Share of pallet positions in use.", gt=0, le=1)
    value_per_pallet: float = figure(1500.0, "Value of a pallet of goods.", dollars=True, ge=0)
    cost_of_capital: float = figure(0.08, "Yearly rate, where a site gives none.", ge=0, le=1)

    rack_levels: int = figure(5, "Pallet levels in a rack, with the floor.", CARDONA, ge=1, le=20)
    level_height_ft: float = figure(5.0, "Clear height for each level.", CARDONA, gt=0)
    pallets_per_beam: int = figure(2, "Pallets side by side in a bay.", CARDONA, ge=1, le=4)
    bay_length_ft: float = figure(100 / 12, "A rack bay along its aisle.", CARDONA, ge=2, le=20)
    bay_depth_ft: float = figure(51 / 12, "A rack bay, with half the flue.", CARDONA, ge=1, le=20)
    aisle_width_ft: float = figure(12.0, "Clear width of aisles.", CARDONA, ge=3, le=30)
    bays_per_block: int = figure(15, "Bays between cross aisles, on average.", CARDONA, ge=4)
    pallets_per_door: float = figure(8640.0, "Yearly throughput that adds a dock door.", gt=0)
    dock_sqft_per_door: float = figure(1110.0, "Staging floor for a door.", _CALIBRATED, ge=400)
    support_share: float = figure(
        0.089, "Share of the floor for support rooms, beyond the base.", _CALIBRATED, ge=0, le=0.5
    )
    base_support_sqft: float = figure(1000.0, "Support rooms of the smallest building.", ge=200)

    base_crew: float = figure(4.0, "Operators that a site needs at any throughput.", ge=0)
    paid_hours: float = figure(2080.0, "Paid hours of an operator a year.", gt=0)
    dock_minutes: float = figure(2.0, "Minutes to unload and check a pallet, or to load it.", ge=0)
    rack_minutes: float = figure(1.25, "Minutes to store or fetch a pallet, travel apart.", ge=0)
    truck_speed_kph: float = figure(8.0, "Average speed of a lift truck.", gt=0)
    productivity: float = figure(
        1.0, "Work done in an hour: 1 gives the typical warehouse 20 operators.", _CALIBRATED, gt=0
    )
    trucks_per_operator: float = figure(1.0, "Lift trucks for each operator.", CARDONA, ge=0)

    wage_overhead: float = figure(0.2, "Benefits and taxes, as a share of wages.", CARDONA, ge=0)
    rent_overhead: float = figure(0.4, "Building running costs, as a share of rent.", CARDONA, ge=0)
    new_lease_premium: float = figure(
        1.92 / 8.44,
        "What a new site pays over geonet's estimate of rents in place, as a share.",
        "Yardi Matrix, March 2025",
        ge=0,
    )
    rack_cost: float = figure(6.79, "A pallet position a year.", CARDONA, dollars=True, ge=0)
    truck_cost: float = figure(
        11_000.0, "A lift truck a year: depreciation and running.", CARDONA, dollars=True, ge=0
    )

    build_cost_per_sqft: float = figure(85.0, "Cost of building, without land.", dollars=True, ge=0)
    building_life_years: int = figure(40, "Life of a building.", ge=1, le=200)
    land_price_in_rents: float = figure(
        1.5, "Price of a sq ft of land, in years of the local rent of a sq ft of floor.", ge=0
    )
    plot_coverage: float = figure(0.45, "Share of its plot that a building covers.", gt=0, le=1)

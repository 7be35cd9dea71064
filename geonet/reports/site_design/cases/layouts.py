"""The pages with drawings: racks against containers, and a shared floor."""

from dataclasses import fields

from geonet.analysis.site_cases.result import CaseResult
from geonet.reports.pages.blocks import Block, Page, Section, Table, Text
from geonet.reports.pages.wording import Wording, counted, number, percent
from geonet.reports.site_design import storage_drawings
from geonet.reports.site_design.blocks import drawing
from geonet.study.settings.site_cases import LayoutCase, ShareCase
from geonet.warehouse.sharing.floor import Area
from geonet.warehouse.storage.layout import StorageLayout

_BY = " \N{MULTIPLICATION SIGN} "
_ROUTINGS = {
    "s_shape": "S-shape",
    "largest_gap": "Largest gap",
    "combined": "Combined",
    "aisle_by_aisle": "Aisle by aisle",
}


def layout_page(result: CaseResult[LayoutCase]) -> Page:
    """The cheapest rack hall beside the cheapest yard."""
    case, figures = result.case, result.figures
    money = Wording(currency=case.currency).money
    layouts: dict[str, StorageLayout] = {}
    drawings: list[Block] = []
    if case.racks:
        hall = layouts["Rack hall"] = StorageLayout(**figures["racks"])
        ideal = _BY.join(number(count, 1) for count in figures["ideal_racks"].values())
        caption = f"With fractions allowed and no plot, the best counts would be {ideal}."
        plan = drawing(storage_drawings.rack_hall_drawing(hall, case.racks), caption)
        drawings.append(Section("Rack hall", [plan]))
    if case.yard:
        yard = layouts["Container yard"] = StorageLayout(**figures["yard"])
        plan = drawing(storage_drawings.yard_drawing(yard, case.yard))
        drawings.append(Section("Container yard", [plan]))
    columns = [
        {
            f"Places along a row{_BY}rows": f"{each.along:,}{_BY}{each.rows:,}",
            "Pallets that it holds": number(each.capacity_pallets),
            f"Length{_BY}width": f"{number(each.length_m, 2)}{_BY}{number(each.width_m, 2)} m",
            "Area": f"{number(each.area_m2, 1)} m²",
            "Cube use": percent(each.cube_use, 0),
            **{f"{name.capitalize()} cost": money(cost) for name, cost in each.costs.items()},
        }
        for each in layouts.values()
    ]
    rows = [[name, *(column[name] for column in columns)] for name in columns[0]]
    total = ["Cost a year", *(money(each.total_cost) for each in layouts.values())]
    lead = f"To hold {counted(case.capacity_pallets, 'pallet')}, " + ", and ".join(
        f"the cheapest {name.lower()} costs {money(each.total_cost)} a year"
        for name, each in layouts.items()
    )
    blocks = [Table(["", *layouts], rows, total), *drawings]
    return Page(title=case.name, kind="Storage layout", lead=f"{lead}.", blocks=blocks)


def share_page(result: CaseResult[ShareCase]) -> Page:
    """Where each tenant goes."""
    case, figures = result.case, result.figures
    areas = [Area(**{key.name: row[key.name] for key in fields(Area)}) for row in result.rows]
    rows = [
        (
            f"{order}. {area.name}",
            _ROUTINGS[area.routing],
            number(area.aisles),
            f"{number(area.width_m, 1)}{_BY}{number(area.depth_m, 1)}",
            *(number(metres, 1) for metres in (area.x_m, area.y_m, area.tour_m)),
            number(area.travel_m / 1000, 1),
        )
        for order, area in enumerate(areas, start=1)
    ]
    header = (
        *("Tenant", "Routing", "Aisles", f"Width{_BY}depth, m", "From the left, m"),
        *("From the docks, m", "Mean tour, m", "Travel, km a day"),
    )
    travel = number(figures["travel_m"] / 1000, 1)
    lead = (
        f"This floor takes {travel} km of travel a day, proven within {percent(figures['gap'], 2)} "
        f"of the least. The tenants cover {percent(figures['floor_use'], 0)} of it."
    )
    blocks: list[Block] = [
        drawing(storage_drawings.shared_floor_drawing(areas, case.width_m, case.depth_m)),
        Table(header, rows, ("Total", *[""] * 6, travel), text_columns=2),
        Text(
            "Travel is picking and replenishment in each block, and the straight way to the dock "
            "wall and back. No corridors are set aside between the blocks.",
            small=True,
        ),
    ]
    return Page(title=case.name, kind="Shared floor", lead=lead, blocks=blocks)

"""A site's floor plan, to scale, with the front dock wall at the foot of the sheet."""

from markupsafe import Markup

from geonet.core.units import M_PER_FOOT
from geonet.reports.pages.wording import counted
from geonet.reports.site_design.sheet import FLOOR, Box, Sheet
from geonet.reports.site_design.storage_drawings import (
    DOOR,
    FINEST_PX,
    RACK,
    draw_racks,
    draw_tenants,
    draw_yard,
)
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.warehouse.building.hall import Hall
from geonet.warehouse.building.programme import positions_per_bay
from geonet.warehouse.design import SiteDesign

_STAGING, _LANE_MARK, _SUPPORT = "#fdf0c8", "#e3c56f", "#cfe8dd"
_DOOR_M = 9 * M_PER_FOOT
_TRUCK_COURT_M = 40.0


def floor_plan(design: SiteDesign, *, metric: bool) -> Markup:
    """The hall, with the tenants' wing on its right and the container yard behind it."""
    hall, yard, tenants = design.hall, design.yard, design.model.tenant_areas
    floor = Box(0, 0, hall.width_ft * M_PER_FOOT, hall.depth_ft * M_PER_FOOT)
    wing_depth = max((area.depth_m for area in tenants), default=0.0)
    wing = Box(floor.right, 0, sum(area.width_m for area in tenants), wing_depth)
    width, depth = wing.right, max(floor.top, wing.top)
    yard_y = depth + max(_TRUCK_COURT_M * (hall.dock_walls - 1), depth / 4, width / 12)
    if yard:
        width, depth = max(width, yard.length_m), yard_y + yard.width_m
    sheet = Sheet(width, depth, metric=metric)

    sheet.fill(floor, FLOOR)
    blocks = _draw_storage(sheet, hall, design.model.settings)
    _draw_docks(sheet, hall, floor)
    _dimension_hall(sheet, hall, floor, blocks)
    if tenants:
        sheet.fill(wing, FLOOR)
        draw_tenants(sheet, tenants, wing.x)
        sheet.fill(wing, "none", wall_px=2)
        sheet.dimension(wing._replace(depth=0), 36, "picking wing")
        sheet.dimension(Box(wing.right, 0, 0, wing.depth), 26)
    if yard and design.model.brief.container_yard:
        draw_yard(sheet, yard, design.model.brief.container_yard, yard_y)
    return sheet.svg("Floor plan")


def _draw_storage(sheet: Sheet, hall: Hall, settings: WarehouseSettings) -> list[Box]:
    """The blocks of racks, with a cross aisle before and after each. Gives the blocks."""
    width, cross = hall.width_ft * M_PER_FOOT, settings.aisle_width_ft * M_PER_FOOT
    rack_depth, per_bay = settings.bay_depth_ft * M_PER_FOOT, positions_per_bay(settings)
    blocks, y = [], hall.apron_ft * M_PER_FOOT + cross
    for bays in hall.blocks:
        blocks.append(Box(0, y, width, bays * settings.bay_length_ft * M_PER_FOOT))
        draw_racks(sheet, blocks[-1], hall.aisles, rack_depth, bays, per_bay)
        y = blocks[-1].top + cross
    for start in (blocks[0].y - cross, *(block.top for block in blocks)):
        sheet.label(Box(0, start, width, cross), f"Cross aisle, {sheet.length(cross)}")
    sheet.key(f"Racks: {hall.positions:,} positions", RACK)
    sheet.key(f"Aisles, {sheet.length(cross)} wide", FLOOR)
    return blocks


def _draw_docks(sheet: Sheet, hall: Hall, floor: Box) -> None:
    """Along each dock wall: doors, staging lanes behind them, and support rooms at both ends."""
    apron, width = hall.apron_ft * M_PER_FOOT, hall.staging_width_ft * M_PER_FOOT
    side, at_back = (floor.width - width) / 2, hall.doors // 2 * (hall.dock_walls - 1)
    walls = [(0.0, 0.0, hall.doors - at_back, "Shipping" if at_back else "Staging")]
    if at_back:
        walls.append((floor.top, floor.top - apron, at_back, "Receiving"))
    doors: list[tuple[Box, int]] = []
    for wall_y, y, count, use in walls:
        staging, pitch = Box(side, y, width, apron), width / count
        sheet.fill(staging, _STAGING)
        sill = Box(side, wall_y - 3 / sheet.scale, width, 6 / sheet.scale)
        if pitch * sheet.scale >= FINEST_PX:
            lanes = [Box(side + n * pitch, y, 0, apron) for n in range(1, count)]
            sheet.lines(lanes, _LANE_MARK, 0.7, "4 3")
            lefts = [side + (n + 0.5) * pitch - _DOOR_M / 2 for n in range(count)]
            doors += [(sill._replace(x=left, width=_DOOR_M), 1) for left in lefts]
        else:
            doors.append((sill, count))
        area = sheet.area(staging)
        sheet.label(staging, f"{use}\n{area}", f"{use}, {area}", use, plate=_STAGING)
        for room in (Box(0, y, side, apron), Box(staging.right, y, side, apron)):
            sheet.fill(room, _SUPPORT, wall_px=0.8)
            sheet.label(room, f"Support\n{sheet.area(room)}", "Support")
    sheet.fill(floor, "none", wall_px=2)
    sheet.boxes(doors, DOOR, "doors")
    front = walls[0][2]
    spacing = f"{counted(front, 'door')} at {sheet.length(width / front)}"
    sheet.dimension(Box(0, 0, side, 0), 36)
    sheet.dimension(Box(side, 0, width, 0), 36, spacing)
    sheet.dimension(Box(side + width, 0, side, 0), 36)
    sheet.key("Staging", _STAGING)
    sheet.key("Support rooms", _SUPPORT)
    sheet.key(counted(hall.doors, "dock door"), DOOR)


def _dimension_hall(sheet: Sheet, hall: Hall, floor: Box, blocks: list[Box]) -> None:
    pitch = sheet.length(floor.width / hall.aisles)
    across = f"{counted(hall.aisles, 'aisle')} at {pitch}"
    sheet.dimension(Box(0, floor.top, floor.width, 0), -18, across)
    sheet.dimension(Box(0, 0, 0, floor.depth), -44)
    apron = hall.apron_ft * M_PER_FOOT
    for start in (0.0, floor.top - apron)[: hall.dock_walls]:
        sheet.dimension(Box(0, start, 0, apron), -16)
    for block, bays in zip(blocks, hall.blocks, strict=True):
        sheet.dimension(Box(0, block.y, 0, block.depth), -16, counted(bays, "bay"))

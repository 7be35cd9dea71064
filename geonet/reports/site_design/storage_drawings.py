"""Drawing racks, container yards and tenants' blocks, on a site's plan or on their own."""

from collections.abc import Sequence

from markupsafe import Markup

from geonet.reports.pages.wording import counted
from geonet.reports.site_design.sheet import FLOOR, INK, SOFT, Box, Sheet
from geonet.study.settings.site_brief import YardShape
from geonet.study.settings.site_cases import RackShape
from geonet.warehouse.sharing.floor import Area
from geonet.warehouse.storage.layout import StorageLayout

RACK, DOOR, CONTAINER, PAVING = "#2b7bb0", "#d55e00", "#b9772e", "#ece9e2"
_TENANTS = (
    *("#a6d8f5", "#f7cf85", "#9fdcc6", "#e9bcd6", "#f3eda0"),
    *("#c5c0e8", "#f2b79a", "#cfe3a3", "#c9d1d9", "#8fc9cf"),
)
# Details closer than this many pixels would blur into a tone, and only add bytes.
FINEST_PX = 3.5


def draw_divisions(sheet: Sheet, box: Box, across: int, up: int, colour: str = FLOOR) -> None:
    """Rule a box into so many columns and rows, where they can be told apart."""
    rules: list[Box] = []
    if box.width / across * sheet.scale >= FINEST_PX:
        step = box.width / across
        rules += [Box(box.x + n * step, box.y, 0, box.depth) for n in range(1, across)]
    if box.depth / up * sheet.scale >= FINEST_PX:
        rules += [Box(box.x, box.y + n * box.depth / up, box.width, 0) for n in range(1, up)]
    if rules:
        sheet.lines(rules, colour, 0.7)


def draw_tenants(sheet: Sheet, areas: Sequence[Area], left_m: float = 0.0) -> None:
    """Each tenant's block, with its shelves and its two cross aisles."""
    for order, area in enumerate(areas):
        box = Box(left_m + area.x_m, area.y_m, area.width_m, area.depth_m)
        colour, name = _TENANTS[order % len(_TENANTS)], " ".join(area.name.split())
        sheet.fill(box, colour, wall_px=0.6, title=area.name)
        pitch, run = area.width_m / area.aisles, area.depth_m - 2 * area.cross_aisle_m
        if pitch * sheet.scale >= FINEST_PX:
            shelves = [
                Box(box.x + (aisle + side) * pitch, box.y + area.cross_aisle_m, 0, run)
                for aisle in range(area.aisles)
                for side in (0.1, 0.9)
            ]
            sheet.lines(shelves, SOFT + "66", 0.18 * pitch * sheet.scale)
        named, aisles = f"{order + 1}. {name}", counted(area.aisles, "aisle")
        size = f"{sheet.length(box.width)} \N{MULTIPLICATION SIGN} {sheet.length(box.depth)}"
        wordings = (f"{named}\n{aisles}\n{size}", f"{named}\n{aisles}", named, f"{order + 1}")
        sheet.label(box, *wordings, plate="#ffffffe6")
        sheet.key(named, colour)


def draw_yard(sheet: Sheet, yard: StorageLayout, shape: YardShape, y_m: float = 0.0) -> None:
    """Stacks of containers on both sides of the truck lane, with an aisle inside each gate."""
    ground = Box(0, y_m, yard.length_m, yard.width_m)
    sheet.fill(ground, PAVING, wall_px=0.8)
    near = yard.rows // 2
    lane = Box(0, y_m + near * shape.container_width_m, yard.length_m, shape.truck_lane_m)
    for start, rows in ((y_m, near), (lane.top, yard.rows - near)):
        if rows:
            length = yard.along * shape.container_length_m
            stacks = Box(shape.gate_aisle_m, start, length, rows * shape.container_width_m)
            sheet.boxes([(stacks, rows * yard.along * shape.levels)], CONTAINER, "containers")
            draw_divisions(sheet, stacks, yard.along, rows, PAVING)
    sheet.label(lane, "Truck lane", "Lane")
    sheet.dimension(Box(0, ground.top, ground.width, 0), -16, counted(yard.along, "stack"))
    sheet.dimension(Box(0, y_m, 0, ground.depth), -16, counted(yard.rows, "row"))
    sheet.key(f"Containers, {shape.levels} high", CONTAINER)
    sheet.key("Paved yard", PAVING)


def yard_drawing(yard: StorageLayout, shape: YardShape) -> Markup:
    """A container yard alone."""
    sheet = Sheet(yard.length_m, yard.width_m, metric=True)
    draw_yard(sheet, yard, shape)
    return sheet.svg("Plan of the container yard")


def rack_hall_drawing(hall: StorageLayout, shape: RackShape) -> Markup:
    """A hall of double racks, with a single rack along each side wall."""
    sheet = Sheet(hall.width_m, hall.length_m, metric=True)
    floor = Box(0, 0, hall.width_m, hall.length_m)
    sheet.fill(floor, FLOOR)
    run = Box(0, shape.aisle_m, floor.width, hall.along * shape.slot_length_m)
    draw_racks(sheet, run, hall.rows, shape.double_rack_width_m / 2, hall.along, shape.levels)
    sheet.fill(floor, "none", wall_px=2)
    sheet.lines([Box((floor.width - shape.aisle_m) / 2, 0, shape.aisle_m, 0)], DOOR, 6)
    sheet.dimension(Box(0, floor.top, floor.width, 0), -20, counted(hall.rows, "aisle"))
    sheet.dimension(Box(0, 0, 0, floor.depth), -20)
    for start, depth in ((0, run.y), (run.y, run.depth), (run.top, run.y)):
        sheet.dimension(Box(floor.right, start, 0, depth), 26, counted(hall.along, "slot"))
    sheet.key(f"Racks, {counted(shape.levels, 'level')}", RACK)
    sheet.key("Aisles", FLOOR)
    sheet.key("Door", DOOR)
    return sheet.svg("Plan of the rack hall")


def draw_racks(
    sheet: Sheet, block: Box, aisles: int, rack_depth_m: float, bays: int, per_bay: int
) -> None:
    """A block of aisles with a row of bays on each side, so that inner rows stand back to back."""
    pitch, per_row = block.width / aisles, bays * per_bay
    if pitch * sheet.scale < FINEST_PX:
        sheet.boxes([(block, 2 * aisles * per_row)], RACK)
        return
    racks = []
    for line in range(aisles + 1):
        before, after = line > 0, line < aisles
        left = block.x + line * pitch - before * rack_depth_m
        rows = before + after
        racks.append((Box(left, block.y, rows * rack_depth_m, block.depth), rows * per_row))
    sheet.boxes(racks, RACK)
    draw_divisions(sheet, block, aisles if rack_depth_m * sheet.scale >= 2 else 1, bays)


def shared_floor_drawing(areas: Sequence[Area], width_m: float, depth_m: float) -> Markup:
    """Tenants' blocks on one floor, with the docks along its front."""
    sheet = Sheet(width_m, depth_m, metric=True)
    floor = Box(0, 0, width_m, depth_m)
    sheet.fill(floor, FLOOR)
    draw_tenants(sheet, areas)
    sheet.fill(floor, "none", wall_px=2)
    sheet.lines([Box(0, 0, width_m, 0)], DOOR, 5)
    sheet.note(width_m / 2, 0, "Dock wall", 22)
    sheet.dimension(Box(0, depth_m, width_m, 0), -20)
    sheet.dimension(Box(0, 0, 0, depth_m), -20)
    sheet.key("Free floor", FLOOR)
    return sheet.svg("Plan of the shared floor")


def rack_section(
    aisle_m: float, rack_depth_m: float, levels: int, level_m: float, *, metric: bool
) -> Markup:
    """A cut across three aisles, to show what a plan is too small for."""
    pitch, height = aisle_m + 2 * rack_depth_m, levels * level_m
    sheet = Sheet(3 * pitch, height, metric=metric, tallest_px=170)
    rows = [aisle * pitch + side for aisle in range(3) for side in (0, pitch - rack_depth_m)]
    for left in rows:
        for level in range(levels):
            load = Box(
                left + 0.12 * rack_depth_m, level * level_m, 0.76 * rack_depth_m, 0.8 * level_m
            )
            sheet.fill(load, "#e6cfa3")
    posts = [
        Box(left + side * rack_depth_m, 0, 0, height) for left in rows for side in (0.04, 0.96)
    ]
    beams = [Box(left, n * level_m, rack_depth_m, 0) for left in rows for n in range(1, levels)]
    sheet.lines(posts + beams, RACK, 1.6)
    sheet.lines([Box(0, 0, 3 * pitch, 0)], INK, 2)
    sheet.dimension(Box(0, 0, 0, height), -20, counted(levels, "level"))
    sheet.dimension(Box(pitch, height, pitch, 0), -14, "pitch")
    sheet.dimension(Box(pitch - rack_depth_m, 0, 2 * rack_depth_m, 0), 24)
    sheet.dimension(Box(pitch + rack_depth_m, 0, aisle_m, 0), 24, "aisle")
    sheet.key("Rack frames and beams", RACK)
    sheet.key("Pallet loads", "#e6cfa3")
    return sheet.svg("Section across the aisles")

"""The sections of a site's page that show its exact design."""

from markupsafe import Markup

from geonet.core.units import M_PER_FOOT
from geonet.reports.pages.blocks import Bar, Block, Cell, Columns, Figure, Section, Table, Text
from geonet.reports.pages.wording import Wording, counted, number, percent
from geonet.reports.site_design.floor_plan import floor_plan
from geonet.reports.site_design.storage_drawings import rack_section
from geonet.warehouse.design import SiteDesign
from geonet.warehouse.finance.cost_sheet import OPERATORS, CostLine


def design_blocks(design: SiteDesign, wording: Wording, *, is_costed: bool = True) -> list[Block]:
    """The floor plan, the design's figures and, if it `is_costed`, its cost sheet and tenure."""
    sized: list[Block] = [
        Section("Floor plan", _drawings(design, wording)),
        Section("Building, stock, staff and equipment", _figures(design, wording, is_costed)),
    ]
    if not is_costed:
        return sized
    return [
        *sized,
        Section("Cost sheet of this design", [_cost_sheet(design, wording)]),
        Section("Lease or build", _tenure(design, wording)),
    ]


def drawing(svg: Markup, caption: str = "") -> Figure:
    """A plan that scrolls sideways on a phone, where shrinking it would lose the figures."""
    frame = Markup('<div class="scroll" tabindex="0"><div style="min-width:680px">{}</div></div>')
    return Figure(frame.format(svg), caption)


def component_name(key: str) -> str:
    """`working_capital` as `Working capital`."""
    return key.replace("_", " ").capitalize()


def _drawings(design: SiteDesign, wording: Wording) -> list[Block]:
    hall, settings, metric = design.hall, design.model.settings, wording.area_unit == "m2"
    caption = (
        f"{wording.area(design.area_sqft)} under roof. {hall.positions:,} pallet positions: "
        f"{counted(hall.bays, 'bay')} of {counted(settings.rack_levels, 'level')}, with "
        f"{counted(settings.pallets_per_beam, 'pallet')} on each level. A concept plan: columns, "
        "fire exits and truck courts are not drawn."
    )
    section = rack_section(
        settings.aisle_width_ft * M_PER_FOOT,
        settings.bay_depth_ft * M_PER_FOOT,
        settings.rack_levels,
        settings.level_height_ft * M_PER_FOOT,
        metric=metric,
    )
    return [
        drawing(floor_plan(design, metric=metric), caption),
        Section("Section across the aisles", [drawing(section)], folded=True),
    ]


def _figures(design: SiteDesign, wording: Wording, is_costed: bool) -> list[Block]:
    figures = design.figures()
    tables = [
        Table(
            (),
            [
                (name, _written(value, unit, wording))
                for name, value, unit in figures[part]
                if is_costed or unit != "money"
            ],
            caption=part,
        )
        for part in ("Building", "Stock", "Staff and equipment")
    ]
    return [Columns(tables[:2]), tables[2]]


def _written(value: float, unit: str, wording: Wording) -> str:
    if unit == "money":
        return wording.money(value)
    if unit == "sq ft":
        return wording.area(value)
    if unit == "ft" and wording.area_unit == "m2":
        return f"{number(value * M_PER_FOOT, 1)} m"
    return f"{number(value, 1 if unit in (OPERATORS, 'in use') else None)} {unit}".strip()


def _cost_sheet(design: SiteDesign, wording: Wording) -> Table:
    rows = [
        (component_name(line.component), line.item, *_priced(line, wording))
        for line in design.lines
        if line.quantity
    ]
    total = ("Total", "", "", "", wording.money(sum(design.costs.values()), 0))
    return Table(("Component", "Item", "Quantity", "Rate a year", "Amount a year"), rows, total, 2)


def _priced(line: CostLine, wording: Wording) -> tuple[str, str, str]:
    quantity, rate = float(line.quantity), float(line.rate)
    amount = wording.money(quantity * rate, 0)
    if line.unit == "of value":
        return wording.money(quantity), percent(rate), amount
    if line.unit == "sq ft":
        return wording.area(quantity), wording.money(rate / wording.per_sqft), amount
    if not line.unit:
        return "", "", amount
    return f"{number(quantity)} {line.unit}", wording.money(rate), amount


def _tenure(design: SiteDesign, wording: Wording) -> list[Block]:
    tenure, money = design.tenure, wording.short_money
    winner = "Building" if tenure.build < tenure.lease else "Leasing"
    verdict = (
        f"{winner} is cheaper by {money(abs(tenure.lease - tenure.build))}, in present worth over "
        f"{tenure.years} years at {percent(tenure.interest_rate)}. "
    )
    if tenure.break_even_land_price > 0:
        verdict += f"Building pays if the plot costs under {money(tenure.break_even_land_price)}."
    else:
        verdict += "Building would not pay even on free land."
    if tenure.break_even_rate is not None:
        verdict += f" The two cost the same at a rate of {percent(tenure.break_even_rate)}."
    most = max(tenure.lease, tenure.build) or 1.0
    rows: list[tuple[Cell, ...]] = [
        (name, *map(wording.money, (worth - land, land, worth)), Bar(worth / most))
        for name, worth, land in (
            ("Lease", tenure.lease, 0.0),
            ("Build", tenure.build, tenure.land_price),
        )
    ]
    priced = "leased" if design.model.brief.ownership is None else "owned, up to any limit given"
    return [
        Text(verdict),
        Table(("", "Building", "Land", "Present worth", ""), rows),
        Text(
            f"The cost sheet takes the building as {priced}. Running costs are the same either "
            "way and are left out here, as are tax, rent rises and resale value.",
            small=True,
        ),
    ]

"""The pages that compare places: a ranking, and the case for a move."""

from geonet.analysis.site_cases.result import CaseResult
from geonet.reports.pages.blocks import Bar, Block, Cell, Columns, Page, Table, Text
from geonet.reports.pages.wording import MISSING, Wording, number, percent, signed
from geonet.reports.site_design.blocks import component_name
from geonet.study.settings.site_cases import RankCase, RelocateCase
from geonet.warehouse.finance.cost_sheet import COMPONENTS

_MOST_PLACES = 200


def rank_page(result: CaseResult[RankCase]) -> Page:
    """Places from cheapest to dearest."""
    case, places = result.case, result.rows
    wording = Wording(currency=case.units.currency, area_unit=case.units.area)
    money, first, last = wording.money, places[0], places[-1]
    parts = [part for part in COMPONENTS if any(place[part] for place in places)]
    rows: list[list[Cell]] = [
        [
            f"{place['rank']}. {place['name']}",
            money(place["rent_per_sqft"] / wording.per_sqft)
            + "*" * (place["rent_basis"] == "estimated"),
            *(money(place[key], 0) for key in ("wage", *parts, "total_cost")),
            Bar(place["total_cost"] / (last["total_cost"] or 1)),
        ]
        for place in places[:_MOST_PLACES]
    ]
    header = ["Place", f"Rent per {wording.area_label}", "Wage", *map(component_name, parts)]
    remarks = ["Amounts are for a year. Transport is not counted."]
    if any(place["rent_basis"] == "estimated" for place in places):
        remarks.append("A rent marked * is estimated from local housing rents.")
    if len(places) > _MOST_PLACES:
        remarks.append(f"These are the first {_MOST_PLACES}; the CSV and JSON have all.")
    lead = f"{first['name']} is the cheapest, at {money(first['total_cost'])} a year."
    if last["total_cost"] > first["total_cost"]:
        lead += f" {last['name']} is the dearest, at {money(last['total_cost'])}."
    blocks: list[Block] = [Table([*header, "Total", ""], rows), Text(" ".join(remarks), small=True)]
    return Page(title=case.name, kind="Operating cost by place", lead=lead, blocks=blocks)


def relocate_page(result: CaseResult[RelocateCase]) -> Page:
    """Staying against moving."""
    case, move, (here, there) = result.case, result.figures, result.rows
    money = Wording(currency=case.currency).money

    def compared(name: str, key: str) -> tuple[str, ...]:
        return name, money(here[key]), money(there[key]), signed(money(there[key] - here[key]))

    costs = Table(
        ("", case.here.name, case.there.name, "Change"),
        [compared(component_name(part), part) for part in COMPONENTS],
        compared("Total", "total_cost"),
        caption="Operating cost a year",
    )
    years, transport = move["payback_years"], move["transport_increase"]
    payback = "never" if years is None else f"{number(years, 1)} years"
    if years is not None and years < 2:
        payback = f"{number(12 * years, 1)} months"
    horizon = f"Present worth over {case.years} years at {percent(case.interest_rate)}"
    break_even = move["break_even_transport_cost"]
    rows = [
        ("Operating saving a year", money(move["operating_saving"])),
        ("More transport a year", "not known" if transport is None else money(transport)),
        ("Net saving a year", money(move["net_saving"])),
        ("One-off cost", money(case.moving_cost)),
        ("Payback", payback),
        (horizon, money(move["present_worth"])),
        ("Break-even transport cost today", MISSING if break_even is None else money(break_even)),
    ]
    before = ", before transport" * (transport is None)
    if move["net_saving"] > 0:
        effect = f"saves {money(move['net_saving'])} a year{before}, and pays back in {payback}"
    elif move["net_saving"] == 0:
        effect = f"saves nothing{before}"
    else:
        effect = f"costs {money(-move['net_saving'])} more a year{before}"
    lead = f"Moving to {case.there.name} {effect}."
    if break_even is not None:
        lead += f" It breaks even if transport costs {money(break_even)} a year today."
    blocks = [Columns([costs, Table((), rows, caption="The move")])]
    return Page(title=case.name, kind="Relocation", lead=lead, blocks=blocks)

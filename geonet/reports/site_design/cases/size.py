"""The page of a warehouse's size and stock policy."""

from collections.abc import Iterable
from typing import Any

from geonet.analysis.site_cases.result import CaseResult
from geonet.reports.pages.blocks import (
    Bar,
    Block,
    Cell,
    Columns,
    Figure,
    Page,
    Section,
    Table,
    Text,
)
from geonet.reports.pages.charts import Axis, Series, line_chart
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.site_design.blocks import component_name
from geonet.study.settings.site_cases import SizeCase
from geonet.warehouse.stock.size_sensitivity import COSTS

_MOST_PRODUCTS = 100


def size_page(result: CaseResult[SizeCase]) -> Page:
    """Capacity, costs, their sensitivity, and the products that take most room."""
    case, figures = result.case, result.figures
    money, varied = Wording(currency=case.currency).money, figures["sensitivity"]
    lead = (
        f"Own {number(figures['owned'])} units of capacity and rent {number(figures['rented'])}, "
        f"for {counted(len(result.rows), 'product')}. That costs {money(figures['total_cost'])} "
        "a period."
    )
    costs = Table(
        ("Cost", "A period"),
        [(component_name(name), money(cost)) for name, cost in figures["costs"].items()],
        ("Total", money(figures["total_cost"])),
    )
    plans = {
        "The best mix": figures,
        "Rent it all": figures["all_rented"],
        "Own it all, with no limit": figures["all_owned"],
    }
    choices = Table(
        ("Choice", "Capacity", "Cost a period"),
        [(name, number(it["capacity"]), money(it["total_cost"])) for name, it in plans.items()],
    )
    blocks: list[Block] = [
        Columns([costs, choices]),
        Section("The limit on ownership", [_limit_charts(varied, case)]),
        Section("One cost at a time", [_one_at_a_time(varied["one_at_a_time"])]),
        Section("All costs together", _joint(varied["joint"])),
    ]
    if varied["products_used"] < len(result.rows):
        sample = f"Sensitivity is estimated on a weighted sample of {varied['products_used']:,}."
        blocks.append(Text(sample, small=True))
    blocks.append(Section("The products that take most room", [_products(result)], folded=True))
    return Page(title=case.name, kind="Size and inventory", lead=lead, blocks=blocks)


def _change(share: float, decimals: int = 1) -> str:
    return signed(percent(share, decimals))


def _limit_charts(varied: dict[str, Any], case: SizeCase) -> Columns:
    points = varied["by_ownership_limit"]
    limits, across = [each["limit"] for each in points], Axis("Most that can be owned")
    marks = [] if case.ownership_limit is None else [(case.ownership_limit, "This case")]
    sizes = [
        Series("All capacity", limits, [each["owned"] + each["rented"] for each in points]),
        Series("Rented", limits, [each["rented"] for each in points]),
    ]
    savings = [Series("Saving", limits, [each["saving"] for each in points])]
    return Columns(
        [
            Figure(line_chart(series, across, Axis(title, from_zero=True), marks))
            for series, title in ((sizes, "Capacity"), (savings, "Saving over renting it all"))
        ]
    )


def _one_at_a_time(results: list[dict[str, Any]]) -> Table:
    widest = 2 * max(abs(each["capacity_change"]) for each in results) or 1.0
    effects = ("all_rented_capacity", "all_owned_capacity", "total_cost", "capacity")
    rows: list[list[Cell]] = []
    for each in results:
        start, end = sorted([0.5, 0.5 + each["capacity_change"] / widest])
        rows.append(
            [
                component_name(each["cost"]),
                _change(each["change"], 0),
                *(_change(each[f"{effect}_change"]) for effect in effects),
                Bar(end, start),
            ]
        )
    header = ("Cost", "Change", "All-rented size", "All-owned size", "Total cost", "Best size", "")
    return Table(header, rows)


def _joint(results: list[dict[str, Any]]) -> list[Block]:
    header = (*map(component_name, COSTS), "Best size", "Total cost")

    def cells(each: dict[str, Any]) -> Iterable[str]:
        yield from (_change(each[cost], 0) for cost in COSTS)
        yield from (_change(each[key]) for key in ("capacity_change", "total_cost_change"))

    by_cost = sorted(results, key=lambda each: each["total_cost_change"])
    extremes = {
        "Smallest": results[0],
        "Largest": results[-1],
        "Cheapest": by_cost[0],
        "Dearest": by_cost[-1],
    }
    every = Table(header, [[*cells(each)] for each in results], text_columns=0)
    return [
        Table(("", *header), [[name, *cells(each)] for name, each in extremes.items()]),
        Section(f"All {len(results)} combinations", [every], folded=True),
    ]


def _products(result: CaseResult[SizeCase]) -> Table:
    keys = ("demand", "order_quantity", "reorder_point", "safety_stock", "capacity")
    largest = sorted(result.rows, key=lambda row: -row["capacity"])[:_MOST_PRODUCTS]
    rows = [
        [row["id"], *(number(row[key]) for key in keys), percent(row["service_level"])]
        for row in largest
    ]
    caption = "The CSV and JSON have every product." * (len(result.rows) > _MOST_PRODUCTS)
    return Table(("Product", *map(component_name, keys), "Service level"), rows, caption=caption)

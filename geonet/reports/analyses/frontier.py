"""frontier.html and frontier.csv."""

import math
from itertools import pairwise
from pathlib import Path

import pandas as pd

from geonet.analysis.footprint import Footprint
from geonet.analysis.frontier import Frontier, price_of_tonne_saved
from geonet.core.csv_text import write_csv
from geonet.core.errors import listing
from geonet.core.result_folder import result_folder
from geonet.reports.analyses import plans
from geonet.reports.pages.blocks import Block, Columns, Figure, Page, Table, Text
from geonet.reports.pages.charts import Axis, Series, line_chart
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import MISSING, counted, number, percent, portion
from geonet.reports.phrases import as_read, gap_text, wording_of
from geonet.reports.shown_units import with_shown_units

FILES = ("frontier.html", "frontier.csv")
_NEAR = 0.01


def save_frontier(frontier: Frontier, folder: Path) -> None:
    """Write `FILES`."""
    with result_folder(folder, "frontier") as draft:
        write_csv(frontier_table(frontier), draft / "frontier.csv")
        write_page(frontier_page(frontier), draft / "frontier.html")


def frontier_table(frontier: Frontier) -> pd.DataFrame:
    """A row for each point that has a plan."""
    table = pd.DataFrame(map(plans.plan_row, frontier.points))
    table = table.assign(price_per_tonne_saved=_prices(frontier))
    table = table[[*plans.PLAN_COLUMNS, "price_per_tonne_saved", *plans.COST_COLUMNS]]
    return with_shown_units(table, wording_of(frontier.points[0].summary))


def frontier_page(frontier: Frontier) -> Page:
    """Two charts whose points pick the plan on the map, and their table."""
    points = frontier.points
    maps = plans.live_map(points, first=points.index(_cheapest(frontier)))
    charts = _site_charts(frontier) if frontier.by == "sites" else _co2_charts(frontier)
    blocks = [
        *plans.caveats(points, frontier.failures),
        Columns(charts),
        *[Text("Choose a point, or a row below, to see its map.", small=True)] * len(maps),
        *maps,
        _table(frontier, has_map=bool(maps)),
    ]
    return Page(
        title=frontier.title,
        kind="Cost against " + ("the number of sites" if frontier.by == "sites" else "CO₂"),
        lead=verdict(frontier),
        blocks=blocks,
        footer=plans.basis_of(points),
    )


def verdict(frontier: Frontier) -> str:
    """The cheapest point, and what leaving it costs."""
    best, last = _cheapest(frontier), frontier.points[-1]
    wording = wording_of(best.summary)
    cost = f"{wording.short_money(best.total_cost)} {wording.span}"
    if frontier.by == "sites":
        near = [p for p in frontier.points if p.total_cost <= best.total_cost * (1 + _NEAR)]
        fewest = f" With {near[0].name} it is under {_NEAR:.0%} more." * (near[0] is not best)
        tied = [p.name for p in frontier.points if p is not best and _ties(p, best)]
        ties = f" Within the proven gaps, it is no more with {listing(tied)}." * bool(tied)
        return f"Cost is least with {best.name}: {cost}.{ties}{fewest}"
    start = f"The cheapest plan costs {cost} and emits {number(best.co2_tonnes)} t of CO₂."
    if last is best:
        return f"{start} No plan was found that emits less."
    return (
        f"{start} The cleanest emits {portion(1 - last.co2_tonnes / best.co2_tonnes)} less, for "
        f"{wording.short_money(last.total_cost - best.total_cost)} more. The first tonnes saved "
        f"cost {wording.money(_prices(frontier)[1])} each."
    )


def _ties(point: Footprint, best: Footprint) -> bool:
    return point.total_cost - best.total_cost <= max(point.doubt, best.doubt)


def _cheapest(frontier: Frontier) -> Footprint:
    return min(frontier.points, key=lambda point: point.total_cost)


def _prices(frontier: Frontier) -> list[float]:
    """Of the tonnes saved since the point before."""
    if frontier.by == "sites":
        return [math.nan] * len(frontier.points)
    return [math.nan, *(price_of_tonne_saved(*pair) for pair in pairwise(frontier.points))]


def _site_charts(frontier: Frontier) -> list[Block]:
    points, best = frontier.points, _cheapest(frontier)
    wording, numbers = wording_of(best.summary), range(len(points))
    counts, across = [len(p.open_sites) for p in points], Axis("Open sites", whole=True)
    cost = Series("Cost", counts, [p.total_cost for p in points], numbers)
    money = Axis(f"Total cost {wording.span}", wording.short_money)
    charts = [line_chart([cost], across, money, [(len(best.open_sites), "least cost")])]
    for limit, column, _ in best.service_targets():
        near = Series("Service", counts, [p.share_within(limit, column) for p in points], numbers)
        share = Axis(f"Demand within {wording.reach(limit, column)}", lambda x: percent(x, 0), True)
        charts.append(line_chart([near], across, share))
    return list(map(Figure, charts))


def _co2_charts(frontier: Frontier) -> list[Block]:
    points, wording = frontier.points, wording_of(frontier.points[0].summary)
    tonnes, numbers = [p.co2_tonnes for p in points], range(len(points))
    across = Axis(f"CO₂ {wording.span}, t")
    cost = Series("Cost", tonnes, [p.total_cost for p in points], numbers)
    price = Series("Price", tonnes, _prices(frontier), numbers)
    return [
        Figure(line_chart([cost], across, Axis(f"Total cost {wording.span}", wording.short_money))),
        Figure(line_chart([price], across, Axis("Price of the last tonnes saved", wording.money))),
    ]


def _table(frontier: Frontier, *, has_map: bool) -> Table:
    best = _cheapest(frontier)
    wording = wording_of(best.summary)
    rows = []
    for point, price in zip(frontier.points, _prices(frontier), strict=True):
        extra = point.total_cost - best.total_cost
        change = plans.change_text(extra, wording, is_tie=_ties(point, best))
        sites = f", {counted(len(point.open_sites), 'site')}" * (frontier.by == "co2")
        rows.append(
            (
                point.name + sites,
                wording.short_money(point.total_cost),
                MISSING if point is best else change,
                number(point.co2_tonnes),
                *[wording.money(price)] * (frontier.by == "co2"),
                wording.distance(point.summary["mean_distance_km"]),
                wording.distance(point.summary["max_distance_km"]),
                gap_text(point.summary["gap"]),
            )
        )
    header = (
        *("Plan", "Total cost", "Above the cheapest", "CO₂, t"),
        *["Per tonne saved since the row above"] * (frontier.by == "co2"),
        *("Mean delivery", "Longest delivery", f"Proven gap{as_read(frontier.points[0].summary)}"),
    )
    return Table(header, rows, shows_plans=range(len(rows)) if has_map else ())

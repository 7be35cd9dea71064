"""The page that compares leasing, building and buying."""

from functools import partial

from geonet.analysis.site_cases.result import CaseResult
from geonet.reports.pages.blocks import Bar, Block, Cell, Columns, Figure, Page, Section, Table
from geonet.reports.pages.charts import Axis, Series, line_chart
from geonet.reports.pages.wording import Wording, percent
from geonet.study.settings.site_cases import LeaseCase


def lease_page(result: CaseResult[LeaseCase]) -> Page:
    """Present worths, and the rates and land prices at which their order changes."""
    case, options = result.case, result.rows
    wording = Wording(currency=case.currency)
    dearest = options[-1]["present_worth"]
    money = partial(wording.money, decimals=2 if dearest < 1e5 else 0)
    rows: list[list[Cell]] = [
        [
            option["name"],
            *(money(option[key]) for key in ("storage", "land", "present_worth", "yearly")),
            Bar(option["present_worth"] / (dearest or 1)),
        ]
        for option in options
    ]
    header = ("Alternative", "Storage", "Land", "Present worth", "As a yearly cost", "")
    lead = (
        f"The cheapest is \N{LEFT DOUBLE QUOTATION MARK}{options[0]['name']}"
        f"\N{RIGHT DOUBLE QUOTATION MARK}, with a present worth of "
        f"{money(options[0]['present_worth'])} over {case.years} years at "
        f"{percent(case.interest_rate)}."
    )
    sections = [_by_rate(result, wording)]
    if result.figures["break_even_land_prices"]:
        sections.append(_by_land_price(result, wording))
    blocks: list[Block] = [Table(header, rows), *sections]
    return Page(title=case.name, kind="Lease or buy", lead=lead, blocks=blocks)


def _by_rate(result: CaseResult[LeaseCase], wording: Wording) -> Section:
    curves, rate = result.figures["by_interest_rate"], result.case.interest_rate
    chart = line_chart(
        [Series(name, curves["rates"], worth) for name, worth in curves["present_worth"].items()],
        Axis("Interest rate", partial(percent, decimals=0)),
        _money_axis("Present worth", wording),
        [(rate, f"This case: {percent(rate)}")],
    )
    rows = [
        (each["one"], each["other"], percent(each["rate"]))
        for each in result.figures["break_even_rates"]
    ]
    table = Table(
        ("Alternative", "Costs the same as", "At a rate of"),
        rows or [("None changes places at any rate up to 100%.", "", "")],
        text_columns=2,
    )
    return Section("Break-even interest rates", [Columns([Figure(chart), table])])


def _by_land_price(result: CaseResult[LeaseCase], wording: Wording) -> Section:
    figures, price = result.figures, result.case.land_price
    curves, crossings = figures["by_land_price"], figures["break_even_land_prices"]
    chart = line_chart(
        [Series(name, curves["land_prices"], ys) for name, ys in curves["present_worth"].items()],
        _money_axis("Land price", wording),
        _money_axis("Present worth", wording),
        [(price, f"This case: {wording.short_money(price)}")],
    )

    def limit(most: float) -> str:
        return wording.money(most) if most >= 0 else "never"

    rows = [(each["buying"], each["other"], limit(each["land_price"])) for each in crossings]
    table = Table(("Alternative", "Is cheaper than", "Up to a land price of"), rows, text_columns=2)
    title = f"Break-even land prices, at {percent(figures['break_even_land_rate'])}"
    return Section(title, [Columns([Figure(chart), table])])


def _money_axis(title: str, wording: Wording) -> Axis:
    def write(amount: float) -> str:
        return wording.short_money(amount).removesuffix(".00")

    return Axis(title, write, from_zero=True)

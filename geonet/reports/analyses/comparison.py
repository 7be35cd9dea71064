"""comparison.html and its tables."""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

import pandas as pd

from geonet.analysis.compare import TODAY, Comparison, is_tie, moved_customers
from geonet.analysis.footprint import Footprint
from geonet.core.csv_text import write_csv
from geonet.core.errors import listing
from geonet.core.result_folder import result_folder
from geonet.planning.plan.result import COMPONENTS, NON_CASH
from geonet.reports.analyses import plans
from geonet.reports.pages.blocks import Bar, Block, Cell, Notes, Page, Section, Table, Text
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.phrases import OBJECTIVES, as_read, gap_text, wording_of

FILES = ("comparison.html", "comparison.csv", "changes.csv")
_LISTED_MOVES = 15


def save_comparison(comparison: Comparison, folder: Path) -> None:
    """Write `FILES`."""
    reference = comparison.footprints[0]
    rows, changes = [], []
    for name, result in comparison.results.items():
        row = {"scenario": name, **plans.plan_row(result)}
        if isinstance(result, Footprint):
            changes.append(moved := moved_customers(reference, result))
            moved.insert(0, "scenario", name)
            row["cash_change"] = result.cash_cost - reference.cash_cost
            row |= {"tie": is_tie(reference, result), "customers_moved": len(moved)}
        rows.append(row)
    differences = ("cash_change", "tie", "customers_moved", "message")
    columns = ["scenario", *plans.PLAN_COLUMNS, *differences, *plans.COST_COLUMNS]
    counts = dict.fromkeys(("site_count", "customers_moved"), "Int64")
    with result_folder(folder, "compare") as draft:
        write_csv(pd.DataFrame(rows, columns=columns).astype(counts), draft / "comparison.csv")
        write_csv(pd.concat(changes), draft / "changes.csv")
        write_page(comparison_page(comparison), draft / "comparison.html")


def comparison_page(comparison: Comparison) -> Page:
    """The table, the maps, and for each plan where its difference comes from."""
    footprints = comparison.footprints
    reference, wording = footprints[0], wording_of(footprints[0].summary)
    maps = plans.live_map(footprints, first=min(1, len(footprints) - 1), panes=2)
    names = plans.site_names(footprints)
    blocks = [
        *plans.caveats(footprints, comparison.results),
        Notes(list(_unlike(footprints))),
        _overview(footprints, wording, has_map=bool(maps)),
        Text(
            "Every plan is priced in full, whatever it was chosen by. Cash leaves out the carbon "
            "charge and penalties. A tie is a difference smaller than the gaps.",
            small=True,
        ),
        *maps,
        *_against_actual_costs(comparison, wording),
        *(
            Section(f"From {reference.name} to {each.name}", list(_steps(reference, each, names)))
            for each in footprints[1:]
        ),
    ]
    return Page(
        title=comparison.title,
        kind="Comparison",
        lead=verdict(comparison),
        blocks=blocks,
        footer=plans.basis_of(footprints),
    )


def verdict(comparison: Comparison) -> str:
    """Each plan's cash against the first."""
    reference, *others = comparison.footprints
    wording = wording_of(reference.summary)
    parts = []
    for each in others:
        change = each.cash_cost - reference.cash_cost
        how = f"{wording.short_money(abs(change))} {'more' if change > 0 else 'less'}"
        parts.append(f"“{each.name}” {'ties' if is_tie(reference, each) else f'costs {how}'}")
    cash = wording.short_money(reference.cash_cost)
    against = f" Against it, {listing(parts, 6)}." if parts else ""
    return f"“{reference.name}” costs {cash} {wording.span} in cash.{against}"


def _unlike(footprints: list[Footprint]) -> Iterator[str]:
    first = footprints[0].summary
    for each in footprints[1:]:
        summary, wording = each.summary, wording_of(each.summary)
        is_same = abs(summary["demand"] - first["demand"]) <= 1e-6 * first["demand"]
        if not is_same or any(summary[key] != first[key] for key in ("years", "flow_unit")):
            yield (
                f"{each.name} has other demand: {number(summary['demand'])} {wording.flow} "
                f"{wording.span}, against {number(first['demand'])} in {footprints[0].name}."
            )


def _overview(footprints: list[Footprint], wording: Wording, *, has_map: bool) -> Table:
    reference, radius = footprints[0], plans.service_radius_km(footprints[0])
    columns = {
        "Sites": [number(len(each.open_sites)) for each in footprints],
        f"Cash {wording.span}": [wording.short_money(each.cash_cost) for each in footprints],
        "Change": [""]
        + [
            plans.change_text(
                each.cash_cost - reference.cash_cost, wording, is_tie=is_tie(reference, each)
            )
            for each in footprints[1:]
        ],
    }
    for name in NON_CASH:
        if any(amounts := [each.summary["costs"].get(name, 0) for each in footprints]):
            columns[COMPONENTS[name]] = list(map(wording.short_money, amounts))
    columns["CO₂, t"] = [number(each.co2_tonnes) for each in footprints]
    if radius is not None:
        means = (each.summary["mean_distance_km"] for each in footprints)
        columns["Mean delivery"] = list(map(wording.distance, means))
        near = [percent(each.share_within(radius)) for each in footprints]
        columns[f"Within {wording.distance(radius)}"] = near
    columns[f"Proven gap{as_read(*(each.summary for each in footprints))}"] = [
        gap_text(each.summary["gap"]) for each in footprints
    ]
    rows = list(zip((each.name for each in footprints), *columns.values(), strict=True))
    return Table(("Plan", *columns), rows, shows_plans=range(len(rows)) if has_map else ())


def _steps(before: Footprint, after: Footprint, names: dict[str, str]) -> Iterator[Block]:
    wording = wording_of(before.summary)
    opens, closes = (
        sorted(names[site] for site in set(one.open_sites) - set(other.open_sites))
        for one, other in ((after, before), (before, after))
    )
    moved = moved_customers(before, after)
    sentences = [
        f"Chosen for {OBJECTIVES[after.summary['objective']]}."
        * (after.summary["objective"] != before.summary["objective"]),
        f"Opens {listing(opens, 12)}." * bool(opens),
        f"Closes {listing(closes, 12)}." * bool(closes),
        f"{counted(len(moved), 'customer')} change{'s' * (len(moved) == 1)} site, with "
        f"{percent(moved['demand'].sum() / after.summary['demand'])} of demand.",
        f"CO₂ changes by {signed(number(after.co2_tonnes - before.co2_tonnes))} t.",
    ]
    yield Text(" ".join(filter(None, sentences)))
    yield _waterfall(before, after, wording)
    if len(moved):
        rows = [
            (
                each.name,
                *(names.get(site, site or "no site") for site in (each.from_site, each.to_site)),
                number(each.demand),
            )
            for each in moved.nlargest(_LISTED_MOVES, "demand").itertuples()
        ]
        table = Table(("Customer", "From", "To", wording.flow.capitalize()), rows, text_columns=3)
        rest = Text("changes.csv lists them all.", small=True)
        yield Section("The largest customers that change site", [table, rest], folded=True)


def _waterfall(before: Footprint, after: Footprint, wording: Wording) -> Table:
    """Each component's bar starts where the one above ends."""
    amounts = {
        name: (before.summary["costs"].get(name, 0.0), after.summary["costs"].get(name, 0.0))
        for name in COMPONENTS
        if name not in NON_CASH and name in before.summary["costs"] | after.summary["costs"]
    }
    levels = [0.0, *accumulate(new - old for old, new in amounts.values())]
    lowest, reach = min(levels), max(levels) - min(levels) or 1.0

    def row(label: str, old: float, new: float, start: float, *, tie: bool = False) -> list[Cell]:
        ends = sorted((level - lowest) / reach for level in (start, start + new - old))
        bar = Bar(ends[1], ends[0], "muted" if tie else "bad" if new > old else "good")
        change = plans.change_text(new - old, wording, is_tie=tie)
        return [label, wording.short_money(old), wording.short_money(new), change, bar]

    rows = [
        row(COMPONENTS[name], *pair, start)
        for (name, pair), start in zip(amounts.items(), levels, strict=False)
    ]
    total = row("Cash", before.cash_cost, after.cash_cost, 0.0, tie=is_tie(before, after))
    return Table(("Component", before.name, after.name, "Change", ""), rows, total)


def _against_actual_costs(comparison: Comparison, wording: Wording) -> Iterator[Block]:
    if not comparison.actual_costs:
        return
    today = comparison.results.get(TODAY)
    if not isinstance(today, Footprint):
        yield Notes(["actual_costs needs today's network: give demand a current_site column."])
        return
    modelled = today.summary["costs"] | {"total": today.cash_cost}
    rows = [
        (
            COMPONENTS.get(name, "Total"),
            wording.money(actual),
            wording.money(modelled.get(name, 0.0)),
            signed(percent(modelled.get(name, 0.0) / actual - 1 if actual else None)),
        )
        for name, actual in comparison.actual_costs.items()
    ]
    advice = Text("Where the model is far off, correct its rates before trusting a saving there.")
    table = Table(("Component", "Actual", "Model of today's network", "Difference"), rows)
    yield Section("The model against last year's costs", [advice, table])

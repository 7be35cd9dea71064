"""comparison.html and its tables."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from geonet.analysis.compare import TODAY, Comparison, is_tie, moved_customers
from geonet.analysis.footprint import Footprint
from geonet.core.csv_text import write_csv
from geonet.core.errors import listing
from geonet.core.result_folder import result_folder
from geonet.planning.plan.result import COMPONENTS, NON_CASH
from geonet.reports.analyses import plans
from geonet.reports.bridge import bridge_table
from geonet.reports.pages.blocks import Block, Notes, Page, Section, Table, Text
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.phrases import OBJECTIVES, as_read, gap_text, wording_of

FILES = ("comparison.html", "comparison.csv", "changes.csv")
_LISTED_MOVES = 15


def save_comparison(comparison: Comparison, folder: Path) -> None:
    """Write `FILES`."""
    with result_folder(folder, "compare") as draft:
        write_csv(comparison_table(comparison), draft / "comparison.csv")
        write_csv(changes_table(comparison), draft / "changes.csv")
        write_page(comparison_page(comparison), draft / "comparison.html")


def comparison_table(comparison: Comparison) -> pd.DataFrame:
    """A row for each plan, with its differences from the first."""
    reference, rows = comparison.footprints[0], []
    for name, result in comparison.results.items():
        rows.append(row := {"scenario": name, **plans.plan_row(result)})
        if isinstance(result, Footprint):
            row["cash_change"] = result.cash_cost - reference.cash_cost
            row["tie"] = is_tie(reference, result)
            row["customers_moved"] = len(moved_customers(reference, result))
    differences = ("cash_change", "tie", "customers_moved", "message")
    columns = ["scenario", *plans.PLAN_COLUMNS, *differences, *plans.COST_COLUMNS]
    counts = dict.fromkeys(("site_count", "customers_moved"), "Int64")
    return pd.DataFrame(rows, columns=columns).astype(counts)


def changes_table(comparison: Comparison) -> pd.DataFrame:
    """The customers that each plan moves."""
    reference, footprints = comparison.footprints[0], comparison.footprints
    moved = pd.concat(
        moved_customers(reference, each).assign(scenario=each.name) for each in footprints
    )
    return moved[["scenario", *moved.columns[:-1]]]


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
    costs = before.summary["costs"], after.summary["costs"]
    yield bridge_table(costs, (before.name, after.name), wording, is_tie=is_tie(before, after))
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

"""comparison.html and its tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from geonet.analysis.compare import BASE, Comparison, is_tie, moved_customers
from geonet.analysis.footprint import Footprint
from geonet.core.csv_text import write_csv
from geonet.core.files import safe_file_stems
from geonet.core.result_folder import result_folder
from geonet.reports.analyses import differences, plans
from geonet.reports.analyses.comparison_book import write_comparison_book
from geonet.reports.analyses.differences import verdict as verdict
from geonet.reports.bridge import bridge_table
from geonet.reports.change import Change
from geonet.reports.pages.blocks import Block, Link, Notes, Page, Section, Table, Text
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import number
from geonet.reports.phrases import OBJECTIVES, wording_of
from geonet.reports.shown_units import with_shown_units

FILES = ("comparison.html", "comparison.csv", "changes.csv", "comparison.xlsx")
DECK = "comparison.pptx"
_LISTED_MOVES = 15
_MOST_SWIPES = 8  # Each is a whole map, of up to a few MB.


def save_comparison(comparison: Comparison, folder: Path, *, deck: bool = False) -> None:
    """Write `FILES`, and `DECK` if it is asked for."""
    table, changes = comparison_table(comparison), changes_table(comparison)
    with result_folder(folder, "compare") as draft:
        write_csv(table, draft / "comparison.csv")
        write_csv(changes, draft / "changes.csv")
        swipes = _write_swipes(comparison.footprints, draft)
        write_page(comparison_page(comparison, swipes), draft / "comparison.html")
        write_comparison_book(comparison, table, changes, draft / "comparison.xlsx")
        if deck:
            from geonet.reports.analyses.comparison_deck import write_comparison_deck

            write_comparison_deck(comparison, draft / DECK)


def _write_swipes(footprints: Sequence[Footprint], folder: Path) -> dict[str, str]:
    """A map of each plan against the first. Gives their addresses, by the plan's name."""
    from geonet.reports.maps.comparison import comparison_map

    reference, others = footprints[0], footprints[1 : 1 + _MOST_SWIPES]
    if not others or reference.customers["lat"].isna().all():
        return {}
    stems = safe_file_stems([each.name for each in others])
    addresses = {name: f"swipe/{stem}.html" for name, stem in stems.items()}
    (folder / "swipe").mkdir()
    for each in others:
        text = comparison_map(reference, each, (reference.name, each.name))
        (folder / addresses[each.name]).write_text(text, encoding="utf-8", errors="replace")
    return addresses


def comparison_table(comparison: Comparison) -> pd.DataFrame:
    """A row for each plan, with its differences from the first."""
    reference, rows = comparison.footprints[0], []
    for name, result in comparison.results.items():
        rows.append(row := {"scenario": name, **plans.plan_row(result)})
        if isinstance(result, Footprint):
            row["cash_change"] = result.cash_cost - reference.cash_cost
            row["tie"] = is_tie(reference, result)
            row["customers_moved"] = len(moved_customers(reference, result))
    changes = ("cash_change", "tie", "customers_moved", "message")
    columns = ["scenario", *plans.PLAN_COLUMNS, *changes, *plans.COST_COLUMNS]
    counts = dict.fromkeys(("site_count", "customers_moved"), "Int64")
    table = pd.DataFrame(rows, columns=columns).astype(counts)
    return with_shown_units(table, wording_of(reference.summary))


def changes_table(comparison: Comparison) -> pd.DataFrame:
    """The customers that each plan moves."""
    reference, footprints = comparison.footprints[0], comparison.footprints
    moved = pd.concat(
        moved_customers(reference, each).assign(scenario=each.name) for each in footprints
    )
    return moved[["scenario", *moved.columns[:-1]]]


def comparison_page(comparison: Comparison, swipes: Mapping[str, str] | None = None) -> Page:
    """The table, the maps, and for each plan where its difference comes from."""
    footprints = comparison.footprints
    reference, targets = footprints[0], differences.targets_table(footprints)
    best = next((at for at, each in enumerate(footprints) if at and each.name == BASE), 1)
    maps = plans.live_map(footprints, first=min(best, len(footprints) - 1), panes=2)
    names = plans.site_names(footprints)
    blocks = [
        *plans.caveats(footprints, comparison.results),
        Notes(list(differences.unlike(footprints))),
        replace(differences.overview(footprints), shows_plans=range(len(footprints) * bool(maps))),
        Text(differences.METHOD, small=True),
        *filter(None, [targets]),
        *maps,
        *_against_actual_costs(comparison),
        *(
            Section(
                f"From {reference.name} to {each.name}",
                list(_steps(reference, each, names, (swipes or {}).get(each.name))),
            )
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


def _steps(
    before: Footprint, after: Footprint, names: dict[str, str], swipe: str | None
) -> Iterator[Block]:
    wording, change = wording_of(before.summary), Change.between(before, after)
    aim = after.summary["objective"]
    chosen = f"Chosen for {OBJECTIVES[aim]}. " * (aim != before.summary["objective"])
    yield Text(chosen + change.sentences())
    if swipe:
        yield Link("Swipe between the two maps, to see who moves", swipe)
    costs = before.summary["costs"], after.summary["costs"]
    yield bridge_table(costs, (before.name, after.name), wording, is_tie=is_tie(before, after))
    if len(change.moved):
        rows = [
            (
                each.name,
                *(names.get(site, site or "no site") for site in (each.from_site, each.to_site)),
                number(each.demand),
            )
            for each in change.moved.nlargest(_LISTED_MOVES, "demand").itertuples()
        ]
        table = Table(("Customer", "From", "To", wording.flow.capitalize()), rows, text_columns=3)
        rest = Text("changes.csv lists them all.", small=True)
        yield Section("The largest customers that change site", [table, rest], folded=True)


def _against_actual_costs(comparison: Comparison) -> Iterator[Block]:
    if table := differences.actual_costs_table(comparison):
        advice = "Where the model is far off, correct its rates before trusting a saving there."
        yield Section("The model against last year's costs", [Text(advice), table])
    elif comparison.actual_costs:
        yield Notes(["actual_costs needs today's network: give demand a current_site column."])

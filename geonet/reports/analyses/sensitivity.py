"""sensitivity.html and its tables."""

import math
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from geonet.analysis.footprint import Footprint
from geonet.analysis.futures import Hedge
from geonet.analysis.sensitivity import Sensitivity
from geonet.analysis.summary import title_of
from geonet.core.csv_text import write_csv
from geonet.core.errors import listing
from geonet.core.result_folder import result_folder
from geonet.reports.analyses import plans
from geonet.reports.pages.blocks import Bar, Block, Page, Section, Table, Text
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import Wording, counted, number, percent, signed
from geonet.reports.phrases import as_read, gap_text, wording_of
from geonet.reports.shown_units import with_shown_units

FILES = ("sensitivity.html", "sensitivity.csv", "futures.csv")


def save_sensitivity(sensitivity: Sensitivity, folder: Path) -> None:
    """Write `FILES`; futures.csv only where the study has futures."""
    with result_folder(folder, "sensitivity") as draft:
        write_csv(sensitivity_table(sensitivity), draft / "sensitivity.csv")
        if sensitivity.hedge is not None:
            write_csv(_futures_table(sensitivity.hedge), draft / "futures.csv")
        write_page(sensitivity_page(sensitivity), draft / "sensitivity.html")


def sensitivity_table(sensitivity: Sensitivity) -> pd.DataFrame:
    """A row for the study itself, and for each input at each trial value."""
    rows = [{"factor": "base", **plans.plan_row(sensitivity.base)}] + [
        {"factor": swing.key, "value": swing.value, **plans.plan_row(swing.result)}
        for swing in sensitivity.swings
    ]
    columns = ["factor", "value", *plans.PLAN_COLUMNS, "message", *plans.COST_COLUMNS]
    table = pd.DataFrame(rows, columns=columns).astype({"site_count": "Int64"})
    return with_shown_units(table, wording_of(sensitivity.base.summary))


def sensitivity_page(sensitivity: Sensitivity) -> Page:
    """The tornado, which sites stay open, and the footprint for all futures."""
    solved, wording = _solved(sensitivity), wording_of(sensitivity.base.summary)
    failures = {f"{s.factor} {s.setting}": s.result for s in sensitivity.swings}
    maps, names = plans.live_map(solved), plans.site_names(solved)
    method = Text("One input moves at a time, and the network is planned anew each time.", True)
    blocks = [
        *plans.caveats(solved, failures),
        Section("What moves the cost", [method, _tornado(sensitivity, bool(maps)), *maps]),
        Section("Which sites stay open", list(_stability(solved, names))),
    ]
    if (hedge := sensitivity.hedge) is not None:
        hedged = _hedge(hedge, names, wording, as_read(sensitivity.base.summary))
        blocks.append(Section("One footprint for all futures", list(hedged)))
    return Page(
        title=title_of(sensitivity.base.summary),
        kind="Sensitivity",
        lead=verdict(sensitivity),
        blocks=blocks,
        footer=plans.basis_of(solved),
    )


def verdict(sensitivity: Sensitivity) -> str:
    """The input that matters most, and how firm the sites are."""
    base, solved = sensitivity.base, _solved(sensitivity)
    wording = wording_of(base.summary)
    firm = set.intersection(*(set(each.open_sites) for each in solved))
    largest = max(solved, key=lambda each: abs(each.total_cost - base.total_cost))
    change = plans.change_text(largest.total_cost - base.total_cost, wording)
    return (
        f"The plan costs {wording.short_money(base.total_cost)} {wording.span}. "
        + f"“{largest.name}” moves that most, by {change}. " * (largest is not base)
        + f"{len(firm)} of its {counted(len(base.open_sites), 'site')} "
        + f"stay{'s' * (len(firm) == 1)} open in every case."
    )


def _solved(sensitivity: Sensitivity) -> list[Footprint]:
    results = (sensitivity.base, *(swing.result for swing in sensitivity.swings))
    return [each for each in results if isinstance(each, Footprint)]


def _tornado(sensitivity: Sensitivity, has_map: bool) -> Table:
    base, solved = sensitivity.base, _solved(sensitivity)
    wording = wording_of(base.summary)
    by_factor: dict[str, list[Footprint]] = {}
    for swing in sensitivity.swings:
        if isinstance(swing.result, Footprint):
            by_factor.setdefault(swing.factor, []).append(swing.result)

    def reach(results: list[Footprint]) -> float:
        return max(abs(each.total_cost - base.total_cost) for each in results)

    ordered = [
        each for pair in sorted(by_factor.values(), key=reach, reverse=True) for each in pair
    ]
    rows = []
    for each in ordered:
        change = each.total_cost - base.total_cost
        ends = sorted((0.5, 0.5 + change / (2 * reach(solved) or 1)))
        rows.append(
            (
                each.name,
                Bar(ends[1], ends[0], "bad" if change > 0 else "good"),
                plans.change_text(
                    change, wording, is_tie=abs(change) <= max(each.doubt, base.doubt)
                ),
                signed(percent(change / base.total_cost if base.total_cost else None)),
                wording.short_money(each.total_cost),
                number(len(each.open_sites)),
            )
        )
    header = ("Case", "", "Change", "", "Total cost", "Sites")
    return Table(header, rows, shows_plans=list(map(solved.index, ordered)) * has_map)


def _stability(solved: list[Footprint], names: dict[str, str]) -> Iterator[Block]:
    times = Counter(site for each in solved for site in each.open_sites)
    firm = sorted(names[site] for site, count in times.items() if count == len(solved))
    yield Text(f"Open in all {len(solved)} cases: {listing(firm, 100) or 'none'}.")
    rows = []
    for site, count in times.most_common():
        in_base = site in solved[0].open_sites
        differing = [each.name for each in solved if (site in each.open_sites) != in_base]
        if differing:
            story = f"{'Closes' if in_base else 'Opens'} under: {'; '.join(differing)}"
            rows.append((names[site], story, Bar(count / len(solved)), f"{count} of {len(solved)}"))
    if rows:
        yield Table(("Site", "Against the plan", "", "Open in"), rows, text_columns=2)


def _hedge(hedge: Hedge, names: dict[str, str], wording: Wording, caveat: str) -> Iterator[Block]:
    yield from plans.caveats([], {f"Left out, {n}": error for n, error in hedge.failures.items()})
    best = next(iter(hedge.footprints))
    if not hedge.weights or math.isinf(expected := hedge.expected(best)):
        yield Text("No one set of sites was found that works in every future.")
        return
    gap = max(1 - hedge.lower_bound / expected, 0) if expected else 0
    sites = sorted(names.get(site, site) for site in hedge.footprints[best])
    yield Text(
        f"With {counted(len(sites), 'site')}, the expected cost is {wording.short_money(expected)} "
        f"{wording.span}, proven within {gap_text(gap)} of the least{caveat}: "
        f"{listing(sites, 100)}."
    )

    def money(amount: float) -> str:
        return wording.short_money(amount) if math.isfinite(amount) else "no plan"

    rows = [
        (
            name,
            number(len(chosen)),
            money(hedge.expected(name)),
            *(money(hedge.regret(name, future)) for future in hedge.weights),
            money(max(hedge.regret(name, future) for future in hedge.weights)),
        )
        for name, chosen in hedge.footprints.items()
    ]
    regrets = (f"Regret: {name} ({percent(share, 0)})" for name, share in hedge.weights.items())
    yield Table(("Footprint", "Sites", "Expected cost", *regrets, "Worst regret"), rows)
    yield Text(
        "Regret is what a footprint costs in a future, above the best one for that future. The "
        "sites are fixed; their sizes and territories adapt.",
        small=True,
    )


def _futures_table(hedge: Hedge) -> pd.DataFrame:
    rows = [
        (
            name,
            future,
            weight,
            hedge.costs[name][future],
            hedge.regret(name, future),
            hedge.expected(name),
            "; ".join(sorted(sites)),
        )
        for name, sites in hedge.footprints.items()
        for future, weight in hedge.weights.items()
    ]
    columns = ["footprint", "future", "weight", "total_cost", "regret", "expected_cost"]
    return pd.DataFrame(rows, columns=[*columns, "open_sites"]).replace(math.inf, math.nan)

"""comparison.pptx: all plans in one table, then each one against the first."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from geonet.analysis.compare import Comparison, is_tie
from geonet.analysis.footprint import Footprint
from geonet.reports import shared_slides
from geonet.reports.analyses import differences, plans
from geonet.reports.pages.wording import counted, number
from geonet.reports.slides.fitting import brief
from geonet.reports.slides.parts import Bars, Deck, Slide
from geonet.reports.slides.writer import write_deck

_MOST_BARS = 14


def write_comparison_deck(comparison: Comparison, path: Path) -> None:
    """The comparison, to present."""
    footprints = comparison.footprints
    reference, *others = footprints
    remark = f"{differences.METHOD} {plans.basis_of(footprints)}"
    slides = [Slide(_finding(footprints), [[differences.overview(footprints)]], remark)]
    slides += _charts(footprints)
    if table := differences.targets_table(footprints):
        slides.append(Slide(_targets_finding(footprints), [[table]]))
    if table := differences.actual_costs_table(comparison):
        slides.append(Slide("The model of today's network, against last year's costs", [[table]]))
    for each in others:
        unlike = " ".join(differences.unlike([reference, each]))
        slides.append(shared_slides.maps_slide(reference, each, _quoted(each)))
        slides.append(shared_slides.bridge_slide(reference, each, _quoted(each), unlike))
    notes = [
        *plans.failure_notes(comparison.results),
        *differences.unlike(footprints),
        *plans.shared_notes(footprints),
    ]
    slides += shared_slides.doubt_slides(plans.shared_doubts(footprints), notes)
    kind = f"Comparison of {counted(len(footprints), 'plan')}"
    write_deck(Deck(title=comparison.title, kind=kind, slides=slides), path)


def _quoted(plan: Footprint) -> str:
    return f"“{brief(plan.name)}”"


def _finding(footprints: Sequence[Footprint]) -> str:
    """A plan with less demand costs less, and is no better for that."""
    reference, wording = footprints[0], plans.shared_wording(footprints)
    alike = [each for each in footprints if differences.has_same_demand(reference, each)]
    least = min(alike, key=lambda each: each.cash_cost)
    best = next(each for each in alike if is_tie(each, least))
    cash = f"{wording.short_money(best.cash_cost)} {wording.span}"
    if len(alike) == 1:
        return f"{_quoted(best)} costs {cash}"
    start = "For the same demand, " * (len(alike) < len(footprints))
    if best is reference:
        return f"{start}{'no' if start else 'No'} plan costs less than {_quoted(best)}, at {cash}"
    saving = wording.short_money(reference.cash_cost - best.cash_cost)
    return f"{start}{_quoted(best)} costs least: {cash}, or {saving} less than {_quoted(reference)}"


def _charts(footprints: Sequence[Footprint]) -> Iterator[Slide]:
    wording = plans.shared_wording(footprints)
    for first in range(0, len(footprints) * (len(footprints) > 1), _MOST_BARS):
        shown = footprints[first : first + _MOST_BARS]
        names = [each.name for each in shown]
        cash, tonnes = [each.cash_cost for each in shown], [each.co2_tonnes for each in shown]
        low, high = wording.short_money(min(cash)), wording.short_money(max(cash))
        title = f"Cash runs from {low} to {high} {wording.span}"
        columns = [[Bars(f"Cash {wording.span}", names, {"Cash": cash}, wording.symbol)]]
        if any(tonnes):
            title += f", and CO₂ from {number(min(tonnes))} to {number(max(tonnes))} t"
            columns.append([Bars(f"CO₂ {wording.span}, tonnes", names, {"CO₂": tonnes})])
        yield Slide(title, columns)


def _targets_finding(footprints: Sequence[Footprint]) -> str:
    missed = [
        each
        for each in footprints
        if any(
            share is not None and each.share_within(limit, column) < share - 1e-6
            for limit, column, share in each.service_targets()
        )
    ]
    if len(missed) == 1:
        return f"{_quoted(missed[0])} misses its service target"
    if missed:
        return f"{len(missed)} plans miss their service targets"
    return "Every plan with a service target meets it"

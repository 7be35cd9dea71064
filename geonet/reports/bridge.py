"""The bridge from one plan's cash cost to another's, component by component."""

from collections.abc import Mapping
from itertools import accumulate

from geonet.planning.plan.result import COMPONENTS, NON_CASH
from geonet.reports.pages.blocks import Bar, Cell, Table
from geonet.reports.pages.wording import Wording, signed


def bridge_steps(
    before: Mapping[str, float], after: Mapping[str, float]
) -> dict[str, tuple[float, float]]:
    """Both plans' amounts of each cash component, by its label."""
    return {
        label: (before.get(name, 0.0), after.get(name, 0.0))
        for name, label in COMPONENTS.items()
        if name not in NON_CASH and (before.get(name) or after.get(name))
    }


def bridge_table(
    costs: tuple[Mapping[str, float], Mapping[str, float]],
    names: tuple[str, str],
    wording: Wording,
    *,
    is_tie: bool = False,
) -> Table:
    """Each component's bar starts where the one above ends."""
    steps = bridge_steps(*costs)
    levels = [0.0, *accumulate(new - old for old, new in steps.values())]
    lowest, reach = min(levels), max(levels) - min(levels) or 1.0

    def row(label: str, old: float, new: float, start: float, *, tie: bool = False) -> list[Cell]:
        ends = sorted((level - lowest) / reach for level in (start, start + new - old))
        bar = Bar(ends[1], ends[0], "muted" if tie else "bad" if new > old else "good")
        change = "tie" if tie else signed(wording.short_money(new - old))
        return [label, wording.short_money(old), wording.short_money(new), change, bar]

    rows = [
        row(label, *pair, start)
        for (label, pair), start in zip(steps.items(), levels, strict=False)
    ]
    old, new = (sum(pair[side] for pair in steps.values()) for side in (0, 1))
    return Table(("Component", *names, "Change", ""), rows, row("Cash", old, new, 0.0, tie=is_tie))

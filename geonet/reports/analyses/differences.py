"""How compared plans differ, as the page, the workbook and the deck all say it."""

from collections.abc import Iterator, Sequence

from geonet.analysis.compare import TODAY, Comparison, is_tie
from geonet.analysis.footprint import Footprint
from geonet.core.errors import listing
from geonet.planning.plan.result import COMPONENTS, NON_CASH
from geonet.reports.analyses import plans
from geonet.reports.pages.blocks import Table
from geonet.reports.pages.wording import MISSING, number, percent, portion, signed
from geonet.reports.phrases import as_read, gap_text, wording_of

METHOD = (
    "Every plan is priced in full, whatever it was chosen by. Cash leaves out the carbon "
    "charge and penalties. A tie is a difference smaller than the gaps."
)
_MOST_TARGETS = 3  # Further ones are shown for their own plans alone.


def verdict(comparison: Comparison) -> str:
    """Each plan's cash against the first."""
    reference, *others = comparison.footprints
    wording = plans.shared_wording(comparison.footprints)
    parts = []
    for each in others:
        change = each.cash_cost - reference.cash_cost
        how = f"{wording.short_money(abs(change))} {'more' if change > 0 else 'less'}"
        parts.append(f"“{each.name}” {'ties' if is_tie(reference, each) else f'costs {how}'}")
    cash = wording.short_money(reference.cash_cost)
    against = f" Against it, {listing(parts, 6)}." if parts else ""
    return f"“{reference.name}” costs {cash} {wording.span} in cash.{against}"


def has_same_demand(first: Footprint, second: Footprint) -> bool:
    """Whether their costs are for the same work."""
    one, other = first.summary, second.summary
    is_near = abs(one["demand"] - other["demand"]) <= 1e-6 * one["demand"]
    return is_near and all(one[key] == other[key] for key in ("years", "flow_unit"))


def unlike(footprints: Sequence[Footprint]) -> Iterator[str]:
    """A note for each plan whose demand is not the first's."""
    first = footprints[0]
    for each in footprints[1:]:
        if not has_same_demand(first, each):
            wording = wording_of(each.summary)
            yield (
                f"{each.name} has other demand: {number(each.summary['demand'])} {wording.flow} "
                f"{wording.span}, against {number(first.summary['demand'])} in {first.name}."
            )


def overview(footprints: Sequence[Footprint]) -> Table:
    """A row for each plan."""
    reference, wording = footprints[0], plans.shared_wording(footprints)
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
    if any(means := [each.summary["mean_distance_km"] for each in footprints]):
        columns["Mean delivery"] = list(map(wording.distance, means))
    for limit, column in service_limits(footprints)[:_MOST_TARGETS]:
        near = [portion(each.share_within(limit, column)) for each in footprints]
        columns[f"Within {wording.reach(limit, column)}"] = near
    columns[f"Proven gap{as_read(*(each.summary for each in footprints))}"] = [
        MISSING
        if each.name == TODAY or each.summary.get("is_today")
        else gap_text(each.summary["gap"])
        for each in footprints
    ]
    rows = list(zip((each.name for each in footprints), *columns.values(), strict=True))
    return Table(("Plan", *columns), rows)


def service_limits(footprints: Sequence[Footprint]) -> list[tuple[float, str]]:
    """Those of every plan's own targets; or, where none has any, one that tells plans apart."""
    own = [t for each in footprints for t in each.service_targets() if t.share is not None]
    return list(dict.fromkeys((t.limit, t.column) for t in own or footprints[0].service_targets()))


def targets_table(footprints: Sequence[Footprint]) -> Table | None:
    """Each plan's own service targets, and what it reaches."""
    wording = plans.shared_wording(footprints)
    rows = [
        (
            each.name,
            f"{percent(share)} within {wording.reach(limit, column)}",
            portion(each.share_within(limit, column)),
        )
        for each in footprints
        for limit, column, share in each.service_targets()
        if share is not None
    ]
    return Table(("Plan", "Its service target", "Reached"), rows, text_columns=2) if rows else None


def actual_costs_table(comparison: Comparison) -> Table | None:
    """The study's `actual_costs` beside today's network, if it has both."""
    today = comparison.results.get(TODAY)
    if not (comparison.actual_costs and isinstance(today, Footprint)):
        return None
    wording = wording_of(today.summary)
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
    return Table(("Component", "Actual", "Model of today's network", "Difference"), rows)

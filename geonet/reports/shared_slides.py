"""The slides that a plan's deck and a comparison's deck both have."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from geonet.analysis.compare import is_tie
from geonet.analysis.footprint import Footprint
from geonet.core.errors import listing
from geonet.planning.plan.result import ONE_OFF, PlanData
from geonet.reports.bridge import bridge_steps
from geonet.reports.change import Change
from geonet.reports.framing import off_the_map, without_far_off
from geonet.reports.maps.png import plan_png
from geonet.reports.pages.blocks import Table, Text
from geonet.reports.pages.wording import counted, signed
from geonet.reports.phrases import wording_of
from geonet.reports.slides.fitting import brief
from geonet.reports.slides.parts import Caption, Part, Picture, Slide, Waterfall

_MOST_STEPS = 6
_FOLDERS = re.compile(
    r"(?<![^\s'(=])(?:[A-Za-z]:|\.{1,2}|~)?(?:[/\\][^/\\\s:]+)*[/\\](?=[^/\\\s]+\.[A-Za-z])"
)


def map_of(plan: PlanData | Footprint, site: str | None = None) -> list[Part]:
    """Nothing where no place has a location."""
    sites = plan.sites if site is None else plan.sites[plan.sites["id"] == site]
    if sites["lat"].isna().all() and (site is not None or plan.customers["lat"].isna().all()):
        return []
    customers = without_far_off(plan.customers, plan.sites)
    named = plan.sites.assign(name=plan.sites["name"].map(brief))
    framed = replace(plan, customers=customers, sites=named)

    def draw(width: int, aspect: float) -> bytes | None:
        return plan_png(framed, width, aspect=aspect, site=site)

    parts: list[Part] = [Picture(draw, "A map of the sites, and of the customers that each serves")]
    own = plan.customers if site is None else plan.customers[plan.customers["site"] == site]
    if hidden := off_the_map(own, customers):
        parts.append(Text(hidden, small=True))
    return parts


def maps_slide(before: Footprint, after: Footprint, subject: str) -> Slide:
    """Two networks side by side."""
    change = Change.between(before, after)
    change = change._replace(opens=[*map(brief, change.opens)], closes=[*map(brief, change.closes)])
    columns: list[list[Part]] = []
    for each in (before, after):
        wording, sites = wording_of(each.summary), counted(len(each.open_sites), "site")
        cash = f"{wording.short_money(each.cash_cost)} {wording.span}"
        names = each.sites["name"][each.sites["open"]].map(brief).tolist()
        drawn = map_of(each) or [Text(listing(names, 12))]
        columns.append([Caption(f"{brief(each.name)}: {sites}, {cash}"), *drawn])
    return Slide(f"{subject} {change.clause()}", columns, change.sentences(6))


def bridge_slide(before: Footprint, after: Footprint, subject: str, remark: str) -> Slide:
    """Where the difference in cash comes from."""
    wording = wording_of(before.summary, after.summary)
    money, steps = (
        wording.short_money,
        bridge_steps(before.summary["costs"], after.summary["costs"]),
    )
    total = after.cash_cost - before.cash_cost
    changes = {label: new - old for label, (old, new) in steps.items()}
    title = f"{subject} costs the same, as nearly as can be proven"
    if not is_tie(before, after):
        cause = max(changes, key=lambda label: changes[label] * total)
        title = (
            f"{subject} costs {money(abs(total))} {'more' if total > 0 else 'less'}: "
            f"{cause.lower()} {'adds' if total > 0 else 'saves'} {money(abs(changes[cause]))}"
        )
    moving = {label: step for label, step in changes.items() if abs(step) > 1e-9 * after.cash_cost}
    names = (before.name, after.name)
    chart = Waterfall(
        f"Cash {wording.span}",
        names,
        before.cash_cost,
        largest(moving, _MOST_STEPS),
        wording.symbol,
    )

    def row(label: str, old: float, new: float) -> tuple[str, ...]:
        return label, money(old), money(new), signed(money(new - old))

    rows = [row(label, *pair) for label, pair in steps.items()]
    table = Table(
        ("Component", *names, "Change"), rows, row("Cash", before.cash_cost, after.cash_cost)
    )
    if any(each.summary["costs"].get(name) for each in (before, after) for name in ONE_OFF):
        remark += " Opening and closing costs are paid only once."
    return Slide(title, [[chart], [table]], remark.strip(), (4, 3))


def largest(amounts: Mapping[str, float], most: int) -> dict[str, float]:
    """In their own order, with the smallest summed if there are too many."""
    if len(amounts) <= most:
        return dict(amounts)
    kept = sorted(amounts, key=lambda name: -abs(amounts[name]))[: most - 1]
    rest = sum(amount for name, amount in amounts.items() if name not in kept)
    return {name: amount for name, amount in amounts.items() if name in kept} | {"All else": rest}


def doubt_slides(doubts: Sequence[tuple[str, str]], notes: Sequence[str]) -> Iterator[Slide]:
    """What may have been misread, and what else a reader must know."""
    doubts = [(_unaddressed(message), _unaddressed(fix)) for message, fix in doubts]
    if doubts:
        title = f"{counted(len(doubts), 'doubt')} about the input could change these figures"
        yield Slide(title, [[Table(("Doubt", "What settles it"), doubts, text_columns=2)]])
    if notes:
        rows = [(str(order), _unaddressed(note)) for order, note in enumerate(notes, 1)]
        title = f"{counted(len(notes), 'point')} to know before relying on these figures"
        yield Slide(title, [[Table(("", "Point"), rows, text_columns=2)]])


def _unaddressed(message: str) -> str:
    """Those who are shown the slides need a file's name, and not its folders."""
    return _FOLDERS.sub("", message).replace("`", "")

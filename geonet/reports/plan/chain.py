"""What lies upstream of the sites: plants, what they make, and the groups' limits."""

from collections.abc import Iterator

import pandas as pd

from geonet.core.errors import listing
from geonet.planning.plan.result import PlanData
from geonet.reports.pages.blocks import Block, Section, Table, Text
from geonet.reports.pages.wording import MISSING, Wording, number, percent
from geonet.study.settings.rules import count_range
from geonet.study.tables.common import members_of


def chain_blocks(plan: PlanData, wording: Wording) -> Iterator[Block]:
    """Only the sections that the study has something for."""
    if shows_plants(plan):
        yield Section("Plants", list(_plants(plan, wording)))
    if plan.study.settings.rules.groups:
        yield Section("Groups", [_groups(plan)])


def shows_plants(plan: PlanData) -> bool:
    """Whether there is more to say of the plants than the freight tables do."""
    plants = plan.plants
    return bool(
        plants["cost"].any() or plants["capacity"].notna().any() or not plants["open"].all()
    )


def plant_table(plan: PlanData, wording: Wording) -> Table:
    """The plants that run, largest first."""
    opened = plan.plants[plan.plants["open"]].sort_values("output", ascending=False, kind="stable")
    rows = [
        (
            f"{each.name} ({each.size})" if each.size else each.name,
            _years(each.opens_in, each.closes_in),
            number(each.output),
            percent(each.utilisation, 0),
            wording.money(each.cost),
        )
        for each in opened.itertuples()
    ]
    output = "Output, or runs" if plan.production["runs"].notna().any() else "Output"
    return Table(
        ("Plant", "Open", output, "Capacity used", "Cost, less freight"), rows, text_columns=2
    )


def _plants(plan: PlanData, wording: Wording) -> Iterator[Block]:
    yield plant_table(plan, wording)
    shut = plan.plants[~plan.plants["open"]]
    for is_existing, names in shut["name"].groupby(shut["status"] == "existing"):
        fate = "Closed at the start" if is_existing else "Not chosen"
        yield Text(f"{fate}: {listing(names.tolist(), 40)}.")
    if len(lines := plan.production[plan.production["recipe"] != ""]):
        yield _recipes(lines, dict(zip(plan.plants["id"], plan.plants["name"], strict=True)))


def _years(opens_in: float, closes_in: float) -> str:
    if pd.notna(closes_in):
        return f"until year {closes_in - 1}"
    return f"from year {opens_in}" if pd.notna(opens_in) and opens_in > 1 else "throughout"


def _recipes(lines: pd.DataFrame, names: dict[str, str]) -> Table:
    rows = []
    for (plant, recipe), own in lines.groupby(["plant", "recipe"]):
        sums = own.groupby("product")[["quantity", "discarded"]].sum()
        parts = (-sums["quantity"], sums["quantity"], sums["discarded"])
        texts = (
            "; ".join(f"{number(amount)} {name}" for name, amount in each[each > 0].items())
            for each in parts
        )
        runs = own.groupby("period")["runs"].first().sum()
        rows.append((names[plant], recipe, *(text or MISSING for text in texts), number(runs)))
    return Table(("Plant", "Recipe", "Uses", "Makes", "Discards", "Runs"), rows, text_columns=5)


def _groups(plan: PlanData) -> Table:
    both = [plan.sites, plan.plants.rename(columns={"output": "throughput"})]
    places = pd.concat(
        [pd.DataFrame(each[["name", "open", "group", "throughput"]]) for each in both]
    )
    places = places[places["open"]].reset_index(drop=True)
    members = members_of(places.assign(id=places.index.astype("str")))
    rows = []
    for rule in plan.study.settings.rules.groups:
        own = places.loc[members["id"][members["label"] == rule.group.lower()].astype(int)]
        fewest, most = count_range(rule.site_count, 0)
        limits = [
            f"{fewest}{f' to {most}' * (most > fewest)} open" * (rule.site_count is not None),
            f"at least {number(rule.min_throughput)} a period" * (rule.min_throughput is not None),
            f"at most {number(rule.max_throughput)} a period" * (rule.max_throughput is not None),
        ]
        opened = listing(own["name"].tolist(), 6) if len(own) else MISSING
        rows.append(
            (rule.group, "; ".join(filter(None, limits)), opened, number(own["throughput"].sum()))
        )
    return Table(("Group", "Rule", "Open", "Throughput"), rows, text_columns=3)

"""explain.html and explain.csv."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from geonet.analysis.explain import Explanation
from geonet.analysis.summary import title_of
from geonet.core.csv_text import write_csv
from geonet.core.errors import listing
from geonet.core.result_folder import result_folder
from geonet.reports.analyses import plans
from geonet.reports.pages.blocks import Bar, Block, Cell, Notes, Page, Section, Table, Text
from geonet.reports.pages.render import write_page
from geonet.reports.pages.wording import MISSING, Wording, number
from geonet.reports.phrases import answer, wording_of

FILES = ("explain.html", "explain.csv")


def save_explanation(explanation: Explanation, folder: Path) -> None:
    """Write `FILES`."""
    with result_folder(folder, "explain") as draft:
        write_csv(explanation_table(explanation), draft / "explain.csv")
        write_page(explanation_page(explanation), draft / "explain.html")


def explanation_table(explanation: Explanation) -> pd.DataFrame:
    """A row for each site and optional plant."""
    sites = explanation.sites.replace(math.inf, math.nan)
    lists = {name: ["; ".join(_ids(each)) for each in sites[name]] for name in ("opens", "closes")}
    return sites.assign(**lists)


def explanation_page(explanation: Explanation) -> Page:
    """The open sites by what they save, and the rejected ones by how near they come."""
    base, sites = explanation.base, explanation.sites.sort_values("extra_cost", kind="stable")
    sites = sites.assign(
        name=sites["name"].mask(sites["type"] == "plant", sites["name"] + " (plant)")
    )
    opened, rejected = sites[sites["open"]][::-1], sites[~sites["open"]]
    writer = _Writer(wording_of(base.summary), plans.site_names([base]))
    blocks: list[Block] = [*plans.caveats([base], {}), *plans.live_map([base])]
    if len(opened):
        blocks.append(Section("What each open site saves", list(writer.open_sites(opened))))
    if len(rejected):
        blocks.append(Section("Why the others lose", list(writer.rejected_sites(rejected))))
    if len(opened):
        blocks.append(Section("If one site fails", list(writer.failures(opened))))
    stuck = sites.dropna(subset="message")
    if len(stuck):
        messages = [f"{each.name}: {each.message}" for each in stuck.itertuples()]
        blocks.append(Section("Where there is no plan", [Notes(messages, "plain")]))
    return Page(
        title=title_of(base.summary),
        kind="The reasons behind the plan",
        lead=verdict(explanation),
        blocks=blocks,
        footer=plans.basis_of([base]),
    )


def verdict(explanation: Explanation) -> str:
    """The site that matters most, and the closest loser."""
    summary, sites = explanation.base.summary, explanation.sites.dropna(subset="extra_cost")
    money, sentences = wording_of(summary).short_money, [answer(summary)]
    for site in sites[sites["open"]].nlargest(1, "extra_cost").itertuples():
        if math.isinf(site.extra_cost):
            sentences.append(f"No plan does without {site.name}.")
        else:
            is_free = site.tie or site.extra_cost <= 0
            how = "about the same" if is_free else f"{money(site.extra_cost)} more"
            sentences.append(f"Doing without {site.name} would cost {how}.")
    possible = sites[~sites["open"] & (sites["extra_cost"] < math.inf)]
    for site in possible.nsmallest(1, "extra_cost").itertuples():
        how = "ties" if site.tie else f"adds {money(site.extra_cost)}"
        sentences.append(f"Opening {site.name}, which was rejected, {how}.")
    return " ".join(sentences)


def _ids(cell: Any) -> list[str]:
    return cell if isinstance(cell, list) else []


class _Writer:
    def __init__(self, wording: Wording, names: dict[str, str]) -> None:
        self.wording, self.names = wording, names

    def open_sites(self, sites: pd.DataFrame) -> Iterator[Block]:
        yield Text("Each row is the best plan without that site.", small=True)
        rows = [
            (site.name, self.names.get(site.substitute, MISSING), self._changes(site), *extra)
            for site, extra in zip(sites.itertuples(), self._extra_costs(sites), strict=True)
        ]
        header = ("Site", "Best substitute", "Other changes", "", "Cost of doing without")
        yield Table(header, rows, text_columns=3)

    def rejected_sites(self, sites: pd.DataFrame) -> Iterator[Block]:
        yield Text("Each row is the best plan with that site forced open.", small=True)
        rows = [
            (site.name, self._changes(site), *extra, self._rent(site.rent), self._wins_at(site))
            for site, extra in zip(sites.itertuples(), self._extra_costs(sites), strict=True)
        ]
        rent = f"Rent per {self.wording.area_label}"
        header = ("Site", "Other changes", "", "Cost of forcing it in", rent, "Would win at")
        yield Table(header, rows, text_columns=2)

    def failures(self, sites: pd.DataFrame) -> Iterator[Block]:
        yield Text(
            "The other open sites take over, within their stated capacities and any longest "
            "delivery; those without a capacity grow to fit. No new site opens, and the failed "
            "site's own costs stop.",
            small=True,
        )
        sites = sites.sort_values(["failure_unserved", "failure_cost"], ascending=False)
        rows = [
            (
                site.name,
                plans.change_text(site.failure_cost, self.wording),
                number(site.failure_unserved),
            )
            for site in sites.itertuples()
        ]
        yield Table(("Site", "Change in cash cost", f"Unserved {self.wording.flow}"), rows)

    def _extra_costs(self, sites: pd.DataFrame) -> Iterator[tuple[Cell, Cell]]:
        finite = sites["extra_cost"].replace(math.inf, math.nan).fillna(0).clip(lower=0)
        for site, size in zip(sites.itertuples(), finite / (finite.max() or 1), strict=True):
            text = plans.change_text(site.extra_cost, self.wording, is_tie=site.tie is True)
            yield Bar(size), text

    def _changes(self, site: Any) -> str:
        parts = [
            f"{verb} {listing([self.names[each] for each in ids], 3)}"
            for verb, ids in (("opens", _ids(site.opens)), ("closes", _ids(site.closes)))
            if ids
        ]
        return "; ".join(parts) or MISSING

    def _rent(self, per_sqft: float) -> str:
        return self.wording.money(per_sqft / self.wording.per_sqft)

    def _wins_at(self, site: Any) -> str:
        if pd.notna(site.winning_fixed_cost):
            return f"a fixed cost of {self.wording.money(site.winning_fixed_cost)}"
        if pd.notna(site.winning_rent):
            return f"a rent of {self._rent(site.winning_rent)}"
        return "not even free" if site.loses_when_free is True else MISSING

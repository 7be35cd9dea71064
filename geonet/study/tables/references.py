"""Checking the ids by which one table, or a setting, refers to another table's rows."""

from collections.abc import Iterable, Iterator

import pandas as pd

from geonet.core.doubts import Doubt
from geonet.core.errors import name_some
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.settings.transport import BUILT_IN_MODES
from geonet.study.tables.common import listed, members_of
from geonet.study.tables.tables import Tables
from geonet.study.validation import did_you_mean

Use = tuple[str, Iterable[str], set[str], str]  # who names, the names, those known, and their kind


def check_references(tables: Tables, settings: Settings, findings: Findings) -> None:
    """Note every id that names nothing, and rules that lack the column they need."""
    uses = (*_of_sites(tables, settings), *_of_products(tables), *_of_modes(tables, settings))
    for user, ids, known, kind in uses:
        findings.faults += [
            f"{user} names '{name}', but there is no such {kind}."
            + (
                did_you_mean(name, known)
                or f" There are {name_some(sorted(known - {''})) or 'none'}."
            )
            for name in list(dict.fromkeys(ids))[:1000]
            if name and name not in known
        ][:25]
    findings.faults += [*_unmet_needs(tables, settings), *_unusable_goods(tables)]
    findings.doubts += [each for each in _unmade_inputs(tables) if each not in findings.doubts]


def _column(table: pd.DataFrame | None, name: str) -> list[str]:
    return [] if table is None else list(table[name].unique())


def _lists(table: pd.DataFrame | None, name: str) -> list[str]:
    return listed(";".join(_column(table, name)))


def _of_sites(tables: Tables, settings: Settings) -> Iterator[Use]:
    sites, plants, rules = (
        set(tables.sites["id"]),
        set(_column(tables.plants, "id")),
        settings.rules,
    )
    yield "rules.open", rules.open, sites | plants, "site"
    yield "rules.closed", rules.closed, sites | plants, "site"
    yield "site_designs", settings.site_designs, sites, "site"
    current = _column(tables.demand, "current_site") + _column(tables.history, "current_site")
    yield "The demand's current_site", current, sites, "site"
    labels = {
        label
        for table in (tables.sites, tables.plants)
        if table is not None
        for label in members_of(table)["label"]
    }

    def unless_groups(names: Iterable[str]) -> list[str]:
        return [name for name in names if name.lower() not in labels]

    yield "rules.groups", unless_groups(rule.group for rule in rules.groups), labels, "group"
    suppliers = unless_groups(_lists(tables.sites, "supplied_by"))
    yield "The sites' supplied_by", suppliers, sites | plants | labels, "plant or site"
    suppliers = unless_groups(_lists(tables.plants, "supplied_by"))
    yield "The plants' supplied_by", suppliers, plants | labels, "plant"


def _of_products(tables: Tables) -> Iterator[Use]:
    known = {*_column(tables.demand, "product"), *_column(tables.products, "id")}
    known |= set(_column(tables.recipes, "product"))
    yield "The sites' products", _lists(tables.sites, "products"), known, "product"
    if known != {""}:
        yield "The plants' product", _column(tables.plants, "product"), known, "product"
    yield "The lanes' product", _column(tables.lanes, "product"), known, "product"
    yield "The duties' product", _column(tables.duties, "product"), known, "product"
    recipes = set(_column(tables.recipes, "recipe"))
    yield "The plants' recipe", _column(tables.plants, "recipe"), recipes, "recipe"


def _of_modes(tables: Tables, settings: Settings) -> Iterator[Use]:
    transport = settings.transport
    modes = {*BUILT_IN_MODES, *transport.modes, *_column(tables.rates, "mode")}
    yield "transport.outbound_modes", transport.outbound_modes, modes, "mode"
    yield "transport.inbound_modes", transport.inbound_modes, modes, "mode"
    if (lanes := tables.lanes) is not None:  # A contract may name any mode.
        yield "The lanes' mode", lanes["mode"][lanes["unit_cost"].isna()].unique(), modes, "mode"


def _unmet_needs(tables: Tables, settings: Settings) -> Iterator[str]:
    demand, sites, rules = tables.demand, tables.sites, settings.rules
    if both := set(rules.open) & set(rules.closed):
        yield f"rules.open and rules.closed both name {name_some(sorted(both))}."
    if rules.keep_current_sites and (demand["current_site"] == "").all():
        yield "rules.keep_current_sites needs a current_site column in the demand."
    if rules.enforce_regions and any((table["region"] == "").all() for table in (demand, sites)):
        yield "rules.enforce_regions needs a region for customers and for sites."
    if settings.periods.count and (demand["period"] != "").any():
        yield "Give periods.count or a period column in the demand, not both."
    if settings.objective in ("set_cover", "max_cover") and rules.cover_km is None:
        yield f"The {settings.objective} objective needs rules.cover_km."
    if settings.objective in ("p_median", "p_center", "max_cover") and rules.site_count is None:
        yield f"The {settings.objective} objective needs rules.site_count."
    if "rounds" in settings.transport.inbound_modes:
        yield "transport.inbound_modes: rounds deliver to customers only."
    if demand["demand"].notna().all() and not demand["demand"].any():
        yield "Every demand is 0, so there is nothing to plan."


def _unmade_inputs(tables: Tables) -> Iterator[Doubt]:
    """A misspelt input would quietly rule its recipe out."""
    if tables.recipes is None or tables.plants is None:
        return
    lines = tables.recipes[tables.recipes["recipe"].isin(tables.plants["recipe"])]
    bought = tables.plants["product"][tables.plants["recipe"] == ""]
    made = {*bought, *lines["product"][lines["quantity"] > 0]}
    for recipe, product in lines.loc[lines["quantity"] < 0, ["recipe", "product"]].to_numpy():
        if not made & {"", product}:
            message = f"No plant makes '{product}', so the recipe '{recipe}' cannot run."
            fix = "Add a plant that supplies it, or remove that line of the recipe."
            yield Doubt(message + did_you_mean(product, made), fix)


def _unusable_goods(tables: Tables) -> Iterator[str]:
    if tables.recipes is None:
        return
    if not any(_column(tables.plants, "recipe")):
        yield "The study has recipes, but no plant has one. Give the plants a `recipe` column."
    if _column(tables.demand, "product") == [""]:
        yield "With recipes, demand must name its product. Add the column, or demand.fill.product."

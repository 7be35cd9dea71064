"""Checking the ids by which one table, or a setting, refers to another table's rows."""

import numpy as np
import pandas as pd

from geonet.core.errors import name_some
from geonet.study.cells.accounting import doubt_unused
from geonet.study.cells.fields import Fields
from geonet.study.cells.ids import positions_of
from geonet.study.findings import Findings
from geonet.study.settings.root import Settings
from geonet.study.settings.transport import BUILT_IN_MODES
from geonet.study.tables.tables import Tables
from geonet.study.validation import did_you_mean
from geonet.study.vocabulary.words import meanings_in


def listed(text: str) -> list[str]:
    """The ids in a cell such as `a; b`."""
    return [part.strip() for part in text.replace("|", ";").split(";") if part.strip()]


def link_current_sites(tables: Tables, fields: Fields) -> None:
    """Spell each customer's current site as the sites table does, from its id or its name.

    A column such as `Warehouse` may mean something else, and is left out if it names no sites.
    """
    demand, sites = tables.demand, tables.sites.drop_duplicates("id")
    if (is_blank := demand["current_site"] == "").all():
        return
    position = positions_of(demand["current_site"], sites["id"])
    if sites["name"].is_unique:
        position = np.where(
            position < 0, positions_of(demand["current_site"], sites["name"]), position
        )
    is_sure = "current_site" in (*fields.source.columns, *fields.source.fill) or meanings_in(
        fields.header("current_site")
    ) & {"current", "served"}
    if not is_sure and (is_unknown := (position < 0) & ~is_blank).any():
        names = name_some(demand["current_site"][is_unknown].unique(), 3)
        header = fields.header("current_site")
        why = f"'{header}' is not used as today's sites, as {names} are not among the sites."
        doubt_unused(fields, fields.headers["current_site"], why, "Add them to the sites table.")
        fields.findings.columns["demand"].pop("current_site", None)
        demand["current_site"] = ""
        return
    ids = sites["id"].to_numpy()[position]
    demand["current_site"] = demand["current_site"].mask(position >= 0, ids)


def check_references(tables: Tables, settings: Settings, findings: Findings) -> None:
    """Note every id that names nothing, and rules that lack the column they need."""
    demand, sites, plants, rules = tables.demand, tables.sites, tables.plants, settings.rules
    products = set(demand["product"].unique()) | set(
        () if tables.products is None else tables.products["id"]
    )
    suppliers = {*sites["id"], *(() if plants is None else plants["id"])}
    modes = {*BUILT_IN_MODES, *settings.transport.modes}
    uses: list[tuple[str, object, set[str], str]] = [
        ("rules.open", rules.open, set(sites["id"]), "site"),
        ("rules.closed", rules.closed, set(sites["id"]), "site"),
        ("site_designs", settings.site_designs, set(sites["id"]), "site"),
        ("The demand's current_site", demand["current_site"].unique(), set(sites["id"]), "site"),
        ("The sites' products", listed(";".join(sites["products"])), products, "product"),
        (
            "The sites' supplied_by",
            listed(";".join(sites["supplied_by"])),
            suppliers,
            "plant or site",
        ),
    ]
    if plants is not None and products != {""}:
        uses.append(("The plants' product", plants["product"], products, "product"))
    if tables.lanes is not None:
        priced = tables.lanes["unit_cost"].notna()  # A contract may name any mode.
        uses.append(("The lanes' mode", tables.lanes["mode"][~priced].unique(), modes, "mode"))
    for user, ids, known, kind in uses:
        findings.faults += [
            f"{user} names '{name}', but there is no such {kind}."
            + (did_you_mean(name, known) or f" There are {name_some(sorted(known - {''}))}.")
            for name in pd.unique(pd.Series(list(ids), dtype=object))[:1000]  # type: ignore[call-overload]
            if name and name not in known
        ][:25]
    if both := set(rules.open) & set(rules.closed):
        findings.faults.append(f"rules.open and rules.closed both name {name_some(sorted(both))}.")
    if rules.keep_current_sites and (demand["current_site"] == "").all():
        findings.faults.append(
            "rules.keep_current_sites needs a current_site column in the demand."
        )
    if rules.enforce_regions and any((table["region"] == "").all() for table in (demand, sites)):
        findings.faults.append("rules.enforce_regions needs a region for customers and for sites.")
    if settings.periods.count and (demand["period"] != "").any():
        findings.faults.append("Give periods.count or a period column in the demand, not both.")
    if settings.objective in ("set_cover", "max_cover") and rules.cover_km is None:
        findings.faults.append(f"The {settings.objective} objective needs rules.cover_km.")
    if settings.objective in ("p_median", "p_center", "max_cover") and rules.site_count is None:
        findings.faults.append(f"The {settings.objective} objective needs rules.site_count.")
    if demand["demand"].notna().all() and not demand["demand"].any():
        findings.faults.append("Every demand is 0, so there is nothing to plan.")

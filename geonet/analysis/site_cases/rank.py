"""One operation's yearly cost at many places, cheapest first."""

from pathlib import Path

import numpy as np
import pandas as pd

from geonet.analysis.site_cases.result import CaseResult
from geonet.analysis.site_cases.tables import close_table, open_table
from geonet.core.errors import InputError, name_some
from geonet.planning.network.site_costs import prices_of
from geonet.reference.counties import county_at
from geonet.reference.prices import local_prices
from geonet.study.cells.headers import NAMES
from geonet.study.cells.measures import Measures
from geonet.study.settings.root import Settings
from geonet.study.settings.site_cases import RankCase
from geonet.study.settings.warehouse import WarehouseSettings
from geonet.study.tables.facilities import read_sites
from geonet.warehouse.finance.operating_cost import operating_costs


def run(case: RankCase, folder: Path) -> CaseResult[RankCase]:
    """Rank the places. Rents in the result are for a sq ft."""
    hours = WarehouseSettings(paid_hours=case.operation.paid_hours)
    settings = Settings(units=case.units, local_prices=case.local_prices, warehouse=hours)
    fields = open_table("places", case.places, NAMES["sites"], folder)
    places = pd.DataFrame(read_sites(fields, Measures(settings, None, 1.0), None))
    warnings = close_table(fields, case.units.currency)
    unused = [
        name for name in ("fixed_cost", "variable_cost", "area") if places[name].notna().any()
    ]
    if unused:
        warnings.append(
            "The ranking costs the same operation at every place, and does not use "
            f"{name_some(map(fields.header, unused))}."
        )
    places = _priced(places, settings)

    costs = operating_costs(case.operation, prices_of(places))
    table = places[["id", "name", "fips", "rent_per_sqft", "rent_basis", "wage"]].assign(
        **costs, total_cost=sum(costs.values())
    )
    table = table.sort_values(["total_cost", "id"])
    table.insert(0, "rank", table["total_cost"].rank(method="min").astype(int))
    rows = table.to_dict("records")
    figures = {"currency": case.units.currency, "places": rows}
    return CaseResult("rank", case, figures, rows, warnings)


def _priced(places: pd.DataFrame, settings: Settings) -> pd.DataFrame:
    """The places, with geonet's US rents and wages wherever they give none."""
    places = places.assign(rent_basis="given")
    if places[["rent", "wage"]].isna().any(axis=None):
        fips, unplaced = places["fips"].copy(), (places["fips"] == "") & places["lat"].notna()
        if unplaced.any():
            fips[unplaced] = county_at(places["lat"][unplaced], places["lon"][unplaced])
        local = local_prices(list(fips), settings.local_prices)
        places["rent_basis"] = places["rent_basis"].mask(places["rent"].isna(), local["rent_basis"])
        places = places.fillna(local[["rent", "wage"]] * (settings.per_dollar or np.nan))
    if (is_unpriced := places[["rent", "wage"]].isna().any(axis=1)).any():
        hint = "" if settings.per_dollar else ", and need units.exchange_rate"
        raise InputError(
            f"The places {name_some(places['name'][is_unpriced])} need a rent and a wage. "
            f"geonet's own are for places that it can find in the US{hint}."
        )
    return places.assign(
        rent_per_sqft=places["rent"], design_rent=places["rent"], design_wage=places["wage"]
    )

"""Fitting a study's freight prices to what its history says was paid."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from geonet.core.arrays import FloatArray
from geonet.core.cache import content_key
from geonet.core.errors import InputError
from geonet.core.recent import Recent
from geonet.freight.fit import Tariff, fit_tariff
from geonet.roads.cells import Cells

_PLACE = ["id", "postal_code", "state", "country", "lat", "lon"]
_fits = Recent[Tariff](4)


class Fit(NamedTuple):
    """The tariff, or why there is none."""

    tariff: Tariff | None
    failure: str = ""


def fit_to_history(
    lines: pd.DataFrame,
    usual_size: FloatArray,
    kg_a_unit: FloatArray,
    cells: Cells,
    places: tuple[pd.DataFrame, pd.DataFrame],
) -> Fit:
    """A bill is one shipment's. Where the history gives no size, it is one of `usual_size`."""
    lines = lines[lines["origin"] >= 0]
    if lines.empty:
        return Fit(None, "no row says where its shipment came from")
    shipments = lines.groupby("shipment", sort=False)
    bills = shipments[["origin", "destination", "mode", "size"]].first()
    size = bills["size"].fillna(pd.Series(usual_size[bills["destination"]], bills.index))
    lane = bills["origin"].to_numpy(), bills["destination"].to_numpy()
    bills = bills.drop(columns="size").assign(
        mode=bills["mode"].astype("str"),
        kg=size * kg_a_unit[lane[1]],
        km=cells.distance_km[lane],
        paid=shipments["paid"].sum() * size / shipments["quantity"].sum().replace(0, np.nan),
    )[~cells.overseas[lane]]
    # Only the origins with bills, so that adding a candidate leaves the fit as it was.
    used, bills["origin"] = np.unique(bills["origin"], return_inverse=True)
    ends = places[0][_PLACE].iloc[used].reset_index(drop=True), places[1][_PLACE]
    key = content_key(*(pd.util.hash_pandas_object(each).to_numpy() for each in (bills, *ends)))
    try:
        return Fit(_fits.get(key, lambda: fit_tariff(bills.reset_index(drop=True), *ends)))
    except InputError as error:
        return Fit(None, str(error).rstrip("."))

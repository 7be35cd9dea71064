"""Make up a year of shipments for config/history.yaml: `python -m data.make_shipments`."""

from pathlib import Path

import numpy as np
import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.freight.carriers import PartLoad, Truckload
from geonet.freight.load import Load
from geonet.reference.gazetteer import zips

FILE = Path(__file__).with_name("shipments.csv.gz")
_SITES = pd.DataFrame(
    {"lat": [40.27, 41.88, 39.96], "lon": [-76.88, -87.63, -83.00]},
    index=["Harrisburg", "Chicago", "Columbus"],
)
_SHIPMENTS, _CUSTOMERS = 12_000, 150
_OUT_OF_AREA = 0.12  # of shipments, which leave from any site because the nearest is out of stock
_KG_A_PALLET, _DETOUR = 500.0, 1.19


def shipments(seed: int = 0) -> pd.DataFrame:
    """Bills are the default prices less a tenth, with scatter."""
    random = np.random.default_rng(seed)
    areas = zips().query("quality == 'zip' and lat > 24 and lat < 50 and population > 20000")
    customers = areas.sample(_CUSTOMERS, random_state=seed)
    customers = customers.assign(id=[f"C{number + 101}" for number in range(_CUSTOMERS)])
    weights = random.lognormal(0, 0.8, _CUSTOMERS)
    to = customers.sample(_SHIPMENTS, replace=True, weights=weights, random_state=seed)
    lat, lon = (to[[axis]].to_numpy() for axis in ("lat", "lon"))
    km = _DETOUR * great_circle_km(lat, lon, _SITES["lat"].to_numpy(), _SITES["lon"].to_numpy())
    any_site = random.integers(len(_SITES), size=_SHIPMENTS)
    site = np.where(random.random(_SHIPMENTS) < _OUT_OF_AREA, any_site, km.argmin(axis=1))
    pallets = np.ceil(random.lognormal(1.3, 1.0, _SHIPMENTS)).clip(max=26)
    load, km = Load(pallets * _KG_A_PALLET, pallets, 0 * pallets), km[np.arange(_SHIPMENTS), site]
    is_full = pallets > 8
    price = np.where(is_full, Truckload().price(load, km), PartLoad().price(load, km))
    days = np.sort(random.integers(365, size=_SHIPMENTS))
    columns = {
        "Shipment No": np.arange(_SHIPMENTS) + 700_001,
        "Ship Date": np.datetime64("2025-01-01") + days,
        "Ship From": _SITES.index[site],
        "Customer": to["id"].to_numpy(),
        "Ship-to ZIP": to["zip"].to_numpy(),
        "Mode": np.where(is_full, "TL", "LTL"),
        "Pallets": pallets.astype(int),
        "Freight Paid ($)": (price * 0.9 * random.lognormal(0, 0.12, _SHIPMENTS)).round(),
    }
    return pd.DataFrame(columns)


if __name__ == "__main__":
    shipments().to_csv(FILE, index=False, compression={"method": "gzip", "mtime": 0})

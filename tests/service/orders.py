"""A made-up year of order lines from four warehouses, as a planner's systems would export it."""

import numpy as np
import pandas as pd

from geonet.core.sphere import great_circle_km
from geonet.reference.gazetteer import zips

AWKWARD = ("O'Hare DC", "<b>Atlanta</b> & Co ${x}", '=Newark "Port"', "Reno/Señal 倉庫")
_TOWNS = ("Chicago", "Atlanta", "Newark", "Reno")
_STATES = ("IL", "GA", "NJ", "NV")
_POINTS = np.array([(41.84, -87.68), (33.76, -84.42), (40.72, -74.17), (39.55, -119.85)])
# By their row in the file: the column, and what it holds.
BAD_CELLS = {
    12: ("Pallets", "twelve"),
    345: ("Ship-to ZIP", "ABCDE"),
    1500: ("Pallets", "4 or 5"),
    3999: ("Pallets", ""),
}


def order_lines(names=AWKWARD, lines=4000, customers=400):
    """Each customer is served from its nearest warehouse, at a tariff with some scatter."""
    random, places = np.random.default_rng(7), zips()
    places = places[(places["population"] > 0) & ~places["state"].isin(["AK", "HI", "PR"])]
    places = places.sample(customers, weights="population", random_state=7, ignore_index=True)
    km = great_circle_km(places[["lat"]].to_numpy(), places[["lon"]].to_numpy(), *_POINTS.T)
    at = random.integers(customers, size=lines)
    pallets = random.integers(4, 25, size=lines)
    paid = (150 + 0.42 * km.min(axis=1)[at] * pallets**0.6) * random.lognormal(0, 0.08, lines)
    dates = pd.Timestamp("2025-01-01") + pd.to_timedelta(np.arange(lines) * 365 // lines, "D")
    return pd.DataFrame(
        {
            "Order No": 100_000 + np.arange(lines),
            "Ship Date": dates.strftime("%Y-%m-%d"),
            "Customer": [f"{places['city'][each]} Supply {each}" for each in at],
            "Ship-to ZIP": places["zip"][at].to_numpy(),
            "Product": random.choice(["Dry", "Chilled"], lines),
            "Pallets": pallets.astype(str),
            "Warehouse": np.array(names)[km.argmin(axis=1)[at]],
            "Freight Paid": paid.round(2),
        }
    )


def week_files(names=AWKWARD):
    """The order lines with four bad rows, and the warehouses with a column that means nothing."""
    orders = order_lines(names)
    for row, (column, text) in BAD_CELLS.items():
        orders.loc[row - 2, column] = text
    sites = pd.DataFrame({"Warehouse": names, "City": _TOWNS, "State": _STATES})
    sites = sites.assign(Status="existing", **{"Audit score v1.2, final": [71, 88, 64, 93]})
    return {
        "orders 2025.csv": orders.to_csv(index=False),
        "warehouses.csv": sites.to_csv(index=False),
    }

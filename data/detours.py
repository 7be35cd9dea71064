"""List the county pairs whose shipped route is longest against the great circle.

    python -m data.detours

Most are mountains and water. Where a real road is missing, add it to highway_links.csv.
"""

import numpy as np

import geonet
from geonet.core.sphere import great_circle_km
from geonet.reference.counties import counties

_LISTED = 40
_SLACK_KM = 60  # keeps neighbours, whose ratio is mostly access legs, off the list


def main() -> None:
    table = counties().query("lower48")
    lat, lon = table["lat"].to_numpy(), table["lon"].to_numpy()
    names = (table["name"] + ", " + table["state"]).to_numpy()
    road = geonet.distance_matrix(table[["fips", "lat", "lon"]]).distance_km
    direct = great_circle_km(lat[:, None], lon[:, None], lat, lon)
    ratio = np.triu(road / (direct + _SLACK_KM))
    for row in np.argsort(-ratio.max(axis=1))[:_LISTED]:
        pair = row, ratio[row].argmax()
        print(f"{road[pair]:5.0f} km for {direct[pair]:4.0f}: {names[row]} to {names[pair[1]]}")


if __name__ == "__main__":
    main()

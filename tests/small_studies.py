"""Studies that the tests of analyses, reports and commands share."""

import pandas as pd
import yaml

import geonet

CITIES = {
    "New York": (40.71, -74.01, 9000),
    "Boston": (42.36, -71.06, 4000),
    "Atlanta": (33.75, -84.39, 5000),
    "Miami": (25.76, -80.19, 4000),
    "Chicago": (41.88, -87.63, 7000),
    "Dallas": (32.78, -96.80, 6000),
    "Denver": (39.74, -104.99, 3000),
    "Los Angeles": (34.05, -118.24, 9000),
    "Seattle": (47.61, -122.33, 3000),
}
SITES = {
    "east": (40.27, -76.88),
    "south": (33.45, -84.15),
    "middle": (39.10, -94.58),
    "west": (34.06, -117.29),
    "lakes": (41.52, -88.08),
    "ohio": (39.96, -83.00),
}


def american_document(**settings):
    """Nine cities and six sites that the warehouse model costs, on great circles."""
    return {
        "name": "Nine cities",
        "units": {"flow": "pallets"},
        "roads": "great-circle",
        "demand": [
            {"id": name, "lat": lat, "lon": lon, "demand": demand}
            for name, (lat, lon, demand) in CITIES.items()
        ],
        "sites": [{"id": name, "lat": lat, "lon": lon} for name, (lat, lon) in SITES.items()],
        "solver": {"gap": 0},
        **settings,
    }


def american(**settings):
    return geonet.Study(**american_document(**settings))


def write_study(folder, document):
    path = folder / "study.yaml"
    path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
    return path


def on_a_line(fixed=(100, 100, 100), capacity=(None,) * 3, current=("", "", ""), **settings):
    """Sites A, B and C stand at km 0, 10 and 30, each with a customer of 10 units.

    A unit costs 1 a km. With fixed costs of 100: A+C and B+C cost 300, as do all three; B 400.
    """
    km = {"A": 0, "B": 10, "C": 30}
    lanes = [
        {"origin": site, "destination": other.lower(), "unit_cost": abs(a - b)}
        | {"distance_km": abs(a - b)}
        for site, a in km.items()
        for other, b in km.items()
    ]
    return geonet.Study(
        demand=pd.DataFrame({"id": list("abc"), "demand": 10, "current_site": current}),
        sites=pd.DataFrame({"id": list(km), "fixed_cost": fixed, "capacity": capacity}),
        lanes=pd.DataFrame(lanes),
        **{"solver": {"gap": 0}, "units": {"flow": "pallets"}, **settings},
    )

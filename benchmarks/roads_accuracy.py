"""The shipped highways against real routes, and the time to open a region.

    python -m benchmarks.roads_accuracy [--data FOLDER] [--timings]

The routes are a car's. Parameters were fitted on the even rows of a file; the odd are held out.
"""

import argparse
import logging
import os
import tempfile
import time
from pathlib import Path
from typing import Any

import pandas as pd

import geonet
from geonet.core.progress import log
from geonet.reference import gazetteer

DISTANCES = Path(__file__).parents[2] / "shared" / "data" / "distances"
_SHORT_KM = 300
_STUDIES = {"US": ["US"], "Europe": ["DE", "FR", "IT", "ES", "PL", "NL", "GB"], "India": ["IN"]}


def errors(routes: pd.DataFrame, **choices: Any) -> pd.DataFrame:
    """The routes, with geonet's relative `km_error` and `hours_error`."""
    ends = [
        routes[[end, f"{end}_lat", f"{end}_lon"]].set_axis(["id", "lat", "lon"], axis=1)
        for end in ("origin", "destination")
    ]
    found = geonet.distance_matrix(
        *(end.drop_duplicates() for end in ends), profile="car", trust_coordinates=True, **choices
    ).to_frame()
    both = routes.merge(found, "left", on=["origin", "destination"], suffixes=("", "_found"))
    return both.assign(
        km_error=both["distance_km_found"] / both["distance_km"] - 1,
        hours_error=both["duration_h_found"] / both["duration_h"] - 1,
    )


def print_accuracy(folder: Path) -> None:
    print("| Routes | Mean error | Held out | Median | Great circle | Time | Short, and time |")
    for path in sorted(folder.glob("*.csv")):
        routes = pd.read_csv(path)
        found, circle = errors(routes), errors(routes, roads="great-circle")["km_error"].abs()
        km, short = found["km_error"].abs(), found[found["distance_km"] < _SHORT_KM]
        print(
            f"| {path.stem}, {len(routes):,} | {km.mean():.2%} | {km[1::2].mean():.2%} | "
            f"{km.median():.1%} | {circle.mean():.1%}, {circle.median():.1%} | "
            f"{found['hours_error'].abs().mean():.1%} | {len(short)}: "
            f"{short['km_error'].abs().mean():.1%}, bias {short['hours_error'].median():+.1%} |"
        )


def print_timings() -> None:
    """From 300 towns to 3,000, with an empty cache and then again."""
    towns = gazetteer.world_cities().sort_values("population", ascending=False)
    with tempfile.TemporaryDirectory() as cache:
        os.environ["GEONET_CACHE"] = cache
        for name, countries in {"Loading the code": ["BR"], **_STUDIES}.items():
            places = towns[towns["country"].isin(countries)][["lat", "lon"]].to_numpy()[:3000]
            for run in ("first", "again"):
                started, cpu = time.perf_counter(), time.process_time()
                geonet.distance_matrix(places[:300], places, trust_coordinates=True)
                seconds, cpu = time.perf_counter() - started, time.process_time() - cpu
                print(f"{name}, {run}: {seconds:.2f} s, with {cpu:.2f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DISTANCES, help="the folder of real routes")
    parser.add_argument("--timings", action="store_true", help="also time some regions")
    options = parser.parse_args()
    log.setLevel(logging.ERROR)
    print_accuracy(options.data)
    if options.timings:
        print_timings()


if __name__ == "__main__":
    main()

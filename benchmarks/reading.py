"""Time and peak memory of loading a study, as its largest table grows tenfold.

    python -m benchmarks.reading [--rows 10000 100000 1000000] [--kinds points history ...]

Each figure comes from a process of its own, after imports and a small warm-up load. `pandas` is
`pandas.read_csv` on the same file, which neither checks, geocodes nor sums anything.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geonet.reference import gazetteer
from geonet.study.study import Study

_SITES = 100
_WARM_UP_ROWS = 1000


def _points(rows: int) -> pd.DataFrame:
    random = np.random.default_rng(rows)
    columns = {
        "id": [f"C{number}" for number in range(rows)],
        "lat": random.uniform(33, 41, rows).round(5),
        "lon": random.uniform(-112, -83, rows).round(5),
        "demand": random.uniform(1, 5000, rows).round(1),
    }
    return pd.DataFrame(columns)


def _sites() -> pd.DataFrame:
    return _points(_SITES).drop(columns="demand").assign(id=[f"S{at}" for at in range(_SITES)])


def write_points(rows: int, path: Path) -> None:
    """A row for each customer, with coordinates."""
    _points(rows).to_csv(path, index=False)


def write_european(rows: int, path: Path) -> None:
    """The same, with semicolons and decimal commas."""
    _points(rows).to_csv(path, index=False, sep=";", decimal=",")


def write_history(rows: int, path: Path) -> None:
    """Dated shipments to ZIP codes, twenty for each customer."""
    random = np.random.default_rng(rows)
    customer = random.integers(rows // 20, size=rows)
    columns = {
        "Customer": customer,
        "Ship-to ZIP": random.choice(gazetteer.zips()["zip"].to_numpy(), rows // 20)[customer],
        "Ship date": np.datetime64("2024-01-01") + random.integers(366, size=rows),
        "Pallets": random.integers(1, 27, rows),
    }
    pd.DataFrame(columns).to_csv(path, index=False)


def _matrix(rows: int) -> pd.DataFrame:
    km = np.random.default_rng(rows).uniform(5, 3000, (rows // _SITES, _SITES)).round(1)
    return pd.DataFrame(km, _points(rows // _SITES)["id"], _sites()["id"])


def write_lanes(rows: int, path: Path) -> None:
    """A list of the lanes from 100 sites."""
    lanes = _matrix(rows).rename_axis(index="destination", columns="origin").stack()
    lanes.rename("distance_km").to_csv(path)


def write_matrix(rows: int, path: Path) -> None:
    """The same lanes as a wide matrix, where `rows` counts the cells."""
    _matrix(rows).to_csv(path, index_label="km")


KINDS: dict[str, Callable[[int, Path], None]] = {
    "points": write_points,
    "european": write_european,
    "history": write_history,
    "lanes": write_lanes,
    "matrix": write_matrix,
}


def _loader(reader: str, kind: str, rows: int, folder: Path) -> Callable[[], Any]:
    path = folder / f"{kind}-{rows}.csv"
    if reader == "pandas":
        marks = {"sep": ";", "decimal": ","} if kind == "european" else {}
        return lambda: pd.read_csv(path, **marks)
    if kind in ("lanes", "matrix"):
        demand, sites = _points(rows // _SITES), _sites()
        return lambda: Study(demand, sites, lanes=path)
    return lambda: Study(path, _sites())


def _peak_mb() -> float:
    status = Path("/proc/self/status")
    if status.exists():  # Linux's getrusage would count the parent's peak as well.
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1000
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def measure(reader: str, kind: str, rows: int, folder: Path) -> tuple[float, float]:
    """Seconds, and the megabytes by which the process's peak grows."""
    _loader(reader, kind, _WARM_UP_ROWS, folder)()
    load = _loader(reader, kind, rows, folder)
    before, start = _peak_mb(), time.perf_counter()
    load()
    return time.perf_counter() - start, _peak_mb() - before


def _in_own_process(*arguments: object) -> list[float]:
    command = [sys.executable, "-m", "benchmarks.reading", "--child", *map(str, arguments)]
    return list(json.loads(subprocess.check_output(command)))


def _ratio(now: float, before: float) -> str:
    return f"x{now / before:.1f}" if before > 0 else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[10_000, 100_000, 1_000_000])
    parser.add_argument("--kinds", choices=KINDS, nargs="+", default=list(KINDS))
    parser.add_argument("--child", nargs=4, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        reader, kind, rows, folder = options.child
        print(json.dumps(measure(reader, kind, int(rows), Path(folder))))
        return
    print("| Table | Rows | Seconds | Growth | Peak MB | Growth | pandas s | Ratio | pandas MB |")
    print("|---" * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for kind in options.kinds:
            last_seconds = last_mb = 0.0
            for rows in (_WARM_UP_ROWS, *options.rows):
                KINDS[kind](rows, Path(folder, f"{kind}-{rows}.csv"))
            for rows in options.rows:
                seconds, mb = _in_own_process("geonet", kind, rows, folder)
                plain_seconds, plain_mb = _in_own_process("pandas", kind, rows, folder)
                print(
                    f"| {kind} | {rows:,} | {seconds:.2f} | {_ratio(seconds, last_seconds)} "
                    f"| {mb:.0f} | {_ratio(mb, last_mb)} | {plain_seconds:.3f} "
                    f"| {_ratio(seconds, plain_seconds)} | {plain_mb:.0f} |",
                    flush=True,
                )
                last_seconds, last_mb = seconds, mb


if __name__ == "__main__":
    main()

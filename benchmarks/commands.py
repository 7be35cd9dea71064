"""Whole commands as users run them: wall time, peak memory and the gap that they prove.

python -m benchmarks.commands [--only TEXT]
"""

import argparse
import json
import os
import shlex
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from benchmarks.reading import write_history

ROOT = Path(__file__).parent.parent
_US, _US_400 = "solve config/us.yaml", "solve config/us_400.yaml --no-reports"
_US_25 = "benchmarks/studies/us_25.yaml"
_SPLIT = f"{_US_400} --set rules.single_source=false --set sites.fill.capacity=200000"
COMMANDS = {
    "first run, with nothing compiled or cached": _US,
    "help": "--help",
    "national, with reports": _US,
    "national as first released, 25 candidates": f"solve {_US_25}",
    "national frontier": "frontier config/us.yaml",
    "national comparison": "compare config/us.yaml",
    "national, 130,000 pallets a site": f"{_US} --no-reports --set sites.fill.capacity=130000",
    "400 candidates": _US_400,
    "400 candidates of 200,000 pallets, sized to fit": _SPLIT,
    "400 candidates of 200,000 pallets at $5M each": f"{_SPLIT} --set sites.fill.fixed_cost=5e6",
    "every county a candidate": f"{_US_400} --set sites.shipped=counties --gap 0.005",
    "all ZIPs, 400 candidates": f"{_US_400} --set demand.shipped=zips --set demand.total=3e6 "
    "--gap 0.005",
    "a million order lines, with reports": "solve {scratch}/lines.csv",
    "a workbook with a stray cell at Z1048576": "check {scratch}/stray.xlsx",
    "a study file past the limit": "check {scratch}/long.yaml",
    "Europe, preparing its roads": "solve config/europe.yaml",
    "Europe again": "solve config/europe.yaml",
    "shipment history, with slides": "solve config/history.yaml --deck",
    "whole chain": "solve config/whole_chain.yaml",
    "import network": "solve config/import_network.yaml",
    "weekly network": "solve config/weekly_network.yaml",
    "2 s limit, search": f"{_SPLIT} --set sites.fill.fixed_cost=2e7 --gap 0 --time-limit 2",
    "25 candidates, MILP alone, to 1%": f"solve {_US_25} --no-reports --method milp --gap 0.01",
}


def write_inputs(folder: Path) -> None:
    """The files that are too large to keep."""
    write_history(1_000_000, folder / "lines.csv")
    with xlsxwriter.Workbook(folder / "stray.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["zip", "pallets"])
        sheet.write_row(1, 0, ["60607", 5])
        sheet.write("Z1048576", "x")
    (folder / "long.yaml").write_text("name: [" + "1," * 1_100_000 + "]", encoding="utf-8")


def run(arguments: list[str], cache: Path) -> tuple[float, float, int]:
    """Seconds, the largest process's peak in GB, and the exit status."""
    environment = os.environ | {"GEONET_CACHE": str(cache), "NUMBA_CACHE_DIR": str(cache / "numba")}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)  # An installed package has its bytecode.
    command = [sys.executable, "-m", "geonet", *arguments]
    started = time.perf_counter()
    silent = subprocess.DEVNULL
    process = subprocess.Popen(command, cwd=ROOT, env=environment, stdout=silent, stderr=silent)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return time.perf_counter() - started, usage.ru_maxrss * 1024 / 1e9, process.returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="commands whose name holds this")
    only = parser.parse_args().only
    print("| Command | Whole | Solver | Peak memory | Proven gap |")
    with tempfile.TemporaryDirectory() as scratch:
        write_inputs(Path(scratch))
        for number, (name, text) in enumerate(COMMANDS.items()):
            if number and only not in name:
                continue
            out = Path(scratch) / str(number)
            arguments = shlex.split(text.format(scratch=Path(scratch).as_posix()))
            arguments += ["--out", str(out)] * (name != "help")
            seconds, gigabytes, status = run(arguments, Path(scratch) / "cache")
            solver, gap = "", f"exit {status}" * bool(status)
            if (out / "summary.json").exists():
                summary = json.loads((out / "summary.json").read_bytes())
                solver, gap = f"{summary['seconds']['solve']:.1f} s", f"{summary['gap']:.2%}"
            print(
                f"| {name} | {seconds:.1f} s | {solver} | {gigabytes:.2f} GB | {gap} |", flush=True
            )


if __name__ == "__main__":
    main()

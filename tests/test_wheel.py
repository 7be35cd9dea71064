"""The wheel holds all that geonet needs, and works away from the checkout."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parent.parent


def test_init_and_solve_work_from_the_wheel(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(tmp_path)]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        packed = {name for name in wheel.namelist() if ".dist-info/" not in name}
    sources = (path for path in (ROOT / "geonet").rglob("*") if "__pycache__" not in path.parts)
    assert packed == {path.relative_to(ROOT).as_posix() for path in sources if path.is_file()}

    def python(*arguments):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        command = [sys.executable, *arguments]
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True)

    imported = python("-c", "import geonet, json; print(json.dumps(geonet.__file__))")
    assert Path(json.loads(imported)).is_relative_to(tmp_path)
    python("-m", "geonet", "init", "mine")
    # The MILP spares compiling the search a second time.
    python("-m", "geonet", "solve", "mine/study.yaml", "--method", "milp", "--gap", "0.01")
    assert (
        json.loads((tmp_path / "maps" / "summary.json").read_text("utf-8"))["status"] == "optimal"
    )
    assert (tmp_path / "maps" / "map.html").exists()

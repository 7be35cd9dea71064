"""Starting geonet's own worker processes."""

import os
import subprocess
import sys
from collections.abc import Collection
from pathlib import Path


def start_worker(
    module: str, *, folder: Path | None = None, withheld: Collection[str] = ()
) -> subprocess.Popen[bytes]:
    """Run a module in `folder`, on pipes, without the `withheld` environment variables.

    Ctrl-C does not reach it: what that means is for its parent to decide.
    """
    environment = {key: value for key, value in os.environ.items() if key not in withheld}
    for key in ("GEONET_CACHE", "PYTHONPATH"):  # Workers work in other folders.
        if paths := environment.get(key):
            absolute = (str(Path(path).resolve()) for path in paths.split(os.pathsep))
            environment[key] = os.pathsep.join(absolute)
    return subprocess.Popen(
        [sys.executable, "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        env=environment | {"PYTHONSAFEPATH": "1"},  # Nothing is imported from a working folder.
        start_new_session=True,  # Windows ignores this, and takes the flag.
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )

"""Exchanging some of a folder's files for new ones, so that the two sets never stand together.

No system renames several files at once. So all the old files leave, into the draft, before the
first new one arrives. While the draft holds a journal the exchange is unfinished, and undoing it
gives back the old set. Undoing can itself be stopped and repeated. Callers hold the folder's lock.
"""

import contextlib
import json
import secrets
import shutil
import signal
import threading
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from geonet.core.files import file_sha256, lies_within, move, names_under
from geonet.core.progress import log

_PREFIX = ".geonet-draft-"


class Swap:
    """A draft inside `folder`. Its `new` is to be filled."""

    def __init__(self, folder: Path, draft: Path | None = None) -> None:
        self._folder = folder
        # Not mkdtemp: on Windows, its owner-only permissions would follow the files out.
        self._draft = draft or folder / f"{_PREFIX}{secrets.token_hex(4)}"
        self.new, self._old = self._draft / "new", self._draft / "old"
        self._journal = self._draft / "journal.json"

    @property
    def is_unfinished(self) -> bool:
        """Whether files may have started to move, and the last has not."""
        return self._journal.exists()

    def perform(self, leaving: Iterable[str], arriving: Mapping[str, str]) -> None:
        """Exchange the files. `arriving` gives each new file's hash."""
        with _signals_deferred():
            self._journal.write_text(json.dumps(arriving), encoding="utf-8")
            for name in reversed(_in_order(leaving)):
                _move_named(name, self._folder, self._old)
            for name in _in_order(arriving):
                _move_named(name, self.new, self._folder)
            self._journal.unlink()

    def close(self) -> None:
        """Undo an unfinished exchange, and remove the draft."""
        with _signals_deferred():
            if self.is_unfinished:
                self._withdraw_new()
                self._restore_old()
                self._journal.unlink()
            for name in [*names_under(self._old), *names_under(self.new)]:
                if "/" in name:
                    with contextlib.suppress(OSError):  # Only an empty subfolder goes.
                        (self._folder / name).parent.rmdir()
            shutil.rmtree(self._draft, ignore_errors=True)

    def _withdraw_new(self) -> None:
        try:
            arriving = dict(json.loads(self._journal.read_bytes()))
        except (ValueError, TypeError):  # Cut short before anything moved, or emptied below.
            arriving = {}
        for name in reversed(_in_order(map(str, arriving))):
            path = self._folder / name
            if lies_within(self._folder, name) and path.is_file() and not self._is_waiting(name):
                if file_sha256(path) == arriving.get(name):
                    _move_named(name, self._folder, self.new)
                else:
                    _set_aside(path)
        # From here on these names hold old files. Emptying it needs no room on the disk.
        self._journal.write_bytes(b"")

    def _is_waiting(self, name: str) -> bool:
        return (self.new / name).exists()

    def _restore_old(self) -> None:
        for name in _in_order(names_under(self._old)):
            if (self._folder / name).is_file():
                _set_aside(self._folder / name)
            _move_named(name, self._old, self._folder)


def swaps_in(folder: Path) -> list[Swap]:
    """The drafts that are there. To the holder of the folder's lock, they are all dead."""
    drafts = (path for path in folder.glob(f"{_PREFIX}*") if path.is_dir())
    return [
        Swap(folder, draft)
        for draft in drafts
        if not any(path.is_symlink() for path in (draft, *draft.glob("*")))
    ]


def edited_name(path: Path) -> Path:
    """A free name beside a file that the user has changed."""
    while path.exists():
        path = path.with_stem(f"{path.stem}.edited-{file_sha256(path)[:6]}")
    return path


def _set_aside(path: Path) -> None:
    move(path, kept := edited_name(path))
    log.warning("%s was edited, so it is kept as %s.", path, kept.name)


def _in_order(names: Iterable[str]) -> list[str]:
    """The record of files arrives first. summary.json is last, so it vouches for the rest."""
    return sorted(names, key=lambda name: (name == "summary.json", name[:1] != ".", name))


def _move_named(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    move(source / name, target / name)


@contextlib.contextmanager
def _signals_deferred() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    met: list[int] = []
    handlers = {
        number: signal.signal(number, lambda caught, _: met.append(caught))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        for caught in met:
            signal.raise_signal(caught)

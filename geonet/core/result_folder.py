"""Filling a folder with results: all of them or none, and never at the cost of a user's file."""

import json
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from geonet.core.errors import InputError, name_some
from geonet.core.files import file_sha256, replacing
from geonet.core.progress import log

_RECORD = ".geonet-files.json"
Written = dict[str, dict[str, list[str]]]  # by command: each file's name, and the hashes it had


def require_free(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which results would take the place of someone else's files."""
    if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
        raise InputError(f"Cannot write results to {folder}: it is a file, or lies under one.")
    ours = {name for files in _read_record(folder).values() for name in files}
    if taken := [name for name in names if (folder / name).exists() and name not in ours]:
        raise InputError(
            f"{folder} already holds {name_some(taken)}, which geonet did not write and will "
            "not replace. Choose another folder with --out."
        )


@contextmanager
def result_folder(folder: Path, command: str) -> Iterator[Path]:
    """Give an empty draft folder. Once filled, its files replace `command`'s earlier ones."""
    require_free(folder, [])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(prefix=".geonet-draft-", dir=folder))
        try:
            yield draft
            _publish(draft, folder, command)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    except OSError as error:
        where = error.filename2 or error.filename or folder
        raise InputError(f"Cannot write {where}: {error.strerror or error}.") from error


def _publish(draft: Path, folder: Path, command: str) -> None:
    paths = sorted(path for path in draft.rglob("*") if path.is_file())
    new = {path.relative_to(draft).as_posix(): [file_sha256(path)] for path in paths}
    require_free(folder, new)
    record = _read_record(folder)
    known = {name: hashes for files in record.values() for name, hashes in files.items()}
    old = {name: known[name] for name in (*record.get(command, {}), *new) if name in known}
    present = {name: file_sha256(folder / name) for name in old if (folder / name).is_file()}
    for name in new:
        (folder / name).parent.mkdir(exist_ok=True)
        if name in present:
            # A workbook that is open elsewhere must stop us now, before anything has moved.
            (folder / name).open("ab").close()
    with _signals_deferred():
        # Until all have moved, the record owns both the old and the new files.
        both = {name: [*old.get(name, []), *new.get(name, [])] for name in old | new}
        _write_record(folder, record | {command: both})
        for name, digest in present.items():
            path = folder / name
            if digest in old[name] and name not in new:
                path.unlink()
            elif digest not in old[name] and name in new:
                kept = path.replace(path.with_stem(f"{path.stem}.edited-{digest[:6]}"))
                log.warning("%s was edited, so it is kept as %s.", path, kept.name)
        for name in new:
            (draft / name).replace(folder / name)
        others = {
            other: {name: hashes for name, hashes in files.items() if name not in new}
            for other, files in record.items()
        }
        _write_record(folder, others | {command: new})


@contextmanager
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


def _read_record(folder: Path) -> Written:
    """A record that is damaged, or that names files outside its folder, owns nothing."""
    try:
        written = json.loads((folder / _RECORD).read_bytes())["written"]
        return {
            command: {
                name: list(hashes)
                for name, hashes in files.items()
                if not PurePosixPath(name).is_absolute()
                and (folder / name).resolve().is_relative_to(folder.resolve())
            }
            for command, files in written.items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}


def _write_record(folder: Path, written: Written) -> None:
    with replacing(folder / _RECORD) as draft:
        draft.write_text(json.dumps({"format_version": 1, "written": written}), encoding="utf-8")

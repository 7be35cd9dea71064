"""Writing files so that a failed or killed run leaves the earlier ones whole."""

import hashlib
import locale
import os
import re
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from geonet.core.errors import InputError
from geonet.core.progress import log

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,79}(?<!\.)")
_ABANDONED_SECONDS = 24 * 3600
_PAUSES_SECONDS = (0.01, 0.05, 0.2, 0.5, 1.0)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{secrets.token_hex(4)}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        _clear_abandoned_drafts(path)
        try:
            yield draft
            move(draft, path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise cannot_write(path, error) from error


def _clear_abandoned_drafts(path: Path) -> None:
    """Those that killed runs left of this file. A recent one may still be growing."""
    with suppress(OSError):
        for name in os.listdir(path.parent):  # noqa: PTH208 (many times quicker in a full folder)
            if name[10:] == path.name and re.match(r"\.[0-9a-f]{8}\.", name):
                draft = path.with_name(name)
                if time.time() - draft.stat().st_mtime > _ABANDONED_SECONDS:
                    draft.unlink()


def move(source: Path, target: Path) -> None:
    """Rename a file. On Windows, wait out a virus scanner or an indexer that has it open."""
    for pause in _PAUSES_SECONDS if sys.platform == "win32" else ():
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(pause)
    source.replace(target)


def cannot_write(path: Path | str, error: OSError) -> InputError:
    """The message for a failed write."""
    message = f"Cannot write {path}: {str(error.strerror or error).rstrip('.')}."
    if isinstance(error, PermissionError) and os.path.isfile(path):  # noqa: PTH113 (never raises)
        message += " If it is open in another program, such as Excel or QGIS, close it there."
    return InputError(message)


def require_own_export(path: Path, signature: bytes) -> None:
    """Refuse to replace a file, unless it starts as geonet's own of its kind do: a pattern."""
    try:
        if not path.exists():
            return
        if path.is_file():
            with path.open("rb") as stream:
                start = stream.read(4096)
            if not start:  # A script has reserved the name.
                return
            if re.search(signature, start):
                log.warning("Replacing %s, an earlier export.", path)
                return
    except OSError as error:
        raise cannot_write(path, error) from error
    raise InputError(f"geonet did not write {path}, and will not replace it. Choose another name.")


@contextmanager
def utf8_file_names() -> Iterator[None]:
    """Let C libraries open any path. On Windows they read its UTF-8 in the local code page."""
    before = locale.setlocale(locale.LC_CTYPE)
    if sys.platform == "win32":
        with suppress(locale.Error):  # Before Windows 10 there is no such locale.
            locale.setlocale(locale.LC_CTYPE, ".UTF8")
    try:
        yield
    finally:
        locale.setlocale(locale.LC_CTYPE, before)


def lies_within(folder: Path, name: str) -> bool:
    """Whether a name that cannot be trusted stays inside the folder, even through links."""
    # By its text first: on Windows, just looking up a network path contacts its server.
    return "\0" not in name and all(
        Path(full(folder / name)).is_relative_to(full(folder))
        for full in (os.path.abspath, os.path.realpath)
    )


def names_under(folder: Path) -> list[str]:
    """The files at any depth, as relative names with forward slashes."""
    paths = (path for path in folder.rglob("*") if path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in paths)


def safe_file_stems(names: Iterable[str]) -> dict[str, str]:
    """A file name stem for each name: itself where that is safe, else a slug with a hash.

    The stems differ even on file systems that ignore letter case.
    """
    stems: dict[str, str] = {}
    taken: set[str] = set()
    for name in dict.fromkeys(names):
        stem = name
        if not _PLAIN_NAME.fullmatch(name) or _WINDOWS_DEVICES.match(name) or name.lower() in taken:
            slug = re.sub(r"[^A-Za-z0-9]+", "-", name).strip("-")[:60]
            digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()[:8]
            stem = f"{slug or 'id'}-{digest}"
        stems[name] = stem
        taken.add(stem.lower())
    return stems


def file_sha256(path: Path) -> str:
    """The hash of a file's content."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()

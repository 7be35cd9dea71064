"""Writing files so that a failed or killed run leaves the earlier ones whole."""

import hashlib
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geonet.core.errors import InputError

_WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_PLAIN_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.-]{0,79}(?<!\.)")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a temporary path to write, which takes the place of `path` only once it is whole."""
    draft = path.with_name(f".{secrets.token_hex(4)}.{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror or error}.") from error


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

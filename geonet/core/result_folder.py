"""Filling a folder with results: all of them or none, and never at the cost of a user's file."""

import json
import shutil
from collections.abc import Collection, Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from geonet.core.errors import InputError, name_some
from geonet.core.excel_copies import add_excel_copies
from geonet.core.files import cannot_write, file_sha256, lies_within, names_under
from geonet.core.locks import locked
from geonet.core.progress import log
from geonet.core.swap import Swap, edited_name, swaps_in

_RECORD = ".geonet-files.json"
Written = dict[str, dict[str, list[str]]]  # by command: each file's name, and the hashes it had


def require_free(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which results would replace someone else's files, or ones in use."""
    if any(path.exists() and not path.is_dir() for path in (folder, *folder.parents)):
        raise InputError(f"Cannot write results to {folder}: it is a file, or lies under one.")
    _mend(folder)
    with _plain_errors(folder):
        _replaced_by(list(names), folder, _read_record(folder))


@contextmanager
def result_folder(folder: Path, command: str) -> Iterator[Path]:
    """Give an empty draft folder. Once filled, its files replace `command`'s earlier ones."""
    require_free(folder, [])
    swap = Swap(folder)
    with _plain_errors(folder, swap.new):
        folder.mkdir(parents=True, exist_ok=True)
        with locked(folder), closing(swap):
            _clear_dead_drafts(folder)
            swap.new.mkdir(parents=True)
            yield swap.new
            add_excel_copies(swap.new)
            _publish(swap, folder, command)


@contextmanager
def reading_results(folder: Path) -> Iterator[None]:
    """Make sure that what the block reads from the folder is all from one run."""
    _mend(folder)
    record = _read_record(folder)
    # geonet 0.1 lists both the old and the new hash until its last file has moved.
    if any(len(hashes) > 1 for hashes in record.get("solve", {}).values()):
        raise InputError(f"{folder} may mix two plans, as a run was stopped there. Solve it again.")
    yield
    if _is_torn(folder) or _read_record(folder).get("solve") != record.get("solve"):
        raise InputError(f"Another run wrote to {folder} while it was being read. Try again.")


def _is_torn(folder: Path) -> bool:
    return any(swap.is_unfinished for swap in swaps_in(folder))


def _mend(folder: Path) -> None:
    """A whole folder is not touched, so it may be read-only."""
    with _plain_errors(folder):
        if _is_torn(folder):
            with locked(folder):
                _clear_dead_drafts(folder)


def _clear_dead_drafts(folder: Path) -> None:
    for swap in swaps_in(folder):
        if swap.is_unfinished:
            log.warning("A run was stopped while saving to %s. Restoring what was there.", folder)
        swap.close()


@contextmanager
def _plain_errors(folder: Path, draft: Path | None = None) -> Iterator[None]:
    """Messages name a file as the user knows it, not by its place in the draft."""
    try:
        try:
            yield
        except OSError as error:
            raise cannot_write(error.filename or folder, error) from error
    except InputError as error:
        if draft is None or str(draft) not in str(error):
            raise
        raise InputError(
            [each.replace(str(draft), str(folder)) for each in error.faults]
        ) from error


def _publish(swap: Swap, folder: Path, command: str) -> None:
    new = {name: file_sha256(swap.new / name) for name in names_under(swap.new)}
    record = _read_record(folder)
    old = {*record.get(command, {}), *_replaced_by(new, folder, record)}
    leaving = [name for name in old if (folder / name).is_file()]
    kept = _copy_edited(leaving, folder, record, swap.new)
    written = {
        other: {name: hashes for name, hashes in files.items() if name not in old | set(new)}
        for other, files in record.items()
    }
    written[command] = {name: [digest] for name, digest in new.items()}
    text = json.dumps({"format_version": 1, "written": written})
    (swap.new / _RECORD).write_text(text, encoding="utf-8")
    if (folder / _RECORD).is_file():
        leaving.append(_RECORD)
    added = {name: file_sha256(swap.new / name) for name in (_RECORD, *kept.values())}
    swap.perform(leaving, new | added)
    for name, copy in kept.items():
        log.warning("%s was edited, so it is kept as %s.", folder / name, Path(copy).name)


def _replaced_by(names: Collection[str], folder: Path, record: Written) -> list[str]:
    """Our files that stand where these will, under the names that the record has for them."""
    ours = [name for files in record.values() for name in files if (folder / name).is_file()]
    # On Windows and macOS, a name in other capitals is the same file.
    by_lower = {name.lower(): name for name in ours}
    replaced, taken = [], []
    for name in names:
        if (path := folder / name).exists():
            own = name if name in ours else by_lower.get(name.lower())
            if own is not None and path.samefile(folder / own):
                _require_closed(path)
                replaced.append(own)
            else:
                taken.append(name)
    if taken:
        raise InputError(
            f"{folder} already holds {name_some(taken)}, which geonet did not write and will "
            "not replace. Choose another folder with --out."
        )
    return replaced


def _require_closed(path: Path) -> None:
    path.open("r+b").close()  # Windows refuses this while Excel has the file.
    # SQLite would apply the old GeoPackage's pending changes to the new one.
    if (pending := path.with_name(f"{path.name}-wal")).exists():
        raise InputError(
            f"Cannot write {path}: it is open in another program, such as QGIS. Close it there, "
            f"and move {pending.name} away if that remains."
        )


def _copy_edited(names: list[str], folder: Path, record: Written, draft: Path) -> dict[str, str]:
    """Copy the files that the user has changed into the draft. Gives their names there."""
    known = {name: hashes for files in record.values() for name, hashes in files.items()}
    kept = {}
    for name in names:
        if file_sha256(folder / name) not in known[name]:
            kept[name] = edited_name(folder / name).relative_to(folder).as_posix()
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(folder / name, draft / kept[name])
    return kept


def _read_record(folder: Path) -> Written:
    """A record that is damaged, or that names files outside its folder, owns nothing."""
    try:
        written = json.loads((folder / _RECORD).read_bytes())["written"]
        return {
            command: {
                name: list(hashes) for name, hashes in files.items() if lies_within(folder, name)
            }
            for command, files in written.items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return {}

"""Writing the starting study into a planner's folder."""

from pathlib import Path

from geonet.core.errors import InputError, name_some
from geonet.study.starter.workbook import workbook_to_fill

_EXAMPLES = Path(__file__).parent
_TABLES = ("demand", "sites", "plants")


def write_starter(folder: Path) -> list[Path]:
    """Write a study file, its tables and a workbook; or nothing, if any of them is there."""
    names = ["study.yaml", *(f"{table}.csv" for table in _TABLES)]
    contents = {folder / name: (_EXAMPLES / name).read_bytes() for name in names}
    examples = {table: contents[folder / f"{table}.csv"].decode() for table in _TABLES}
    contents[folder / "study.xlsx"] = workbook_to_fill(examples)
    try:
        if taken := [path.name for path in contents if path.is_symlink() or path.exists()]:
            raise InputError(
                f"{folder} already has {name_some(taken)}, so nothing was written. "
                "Choose another folder."
            )
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            with path.open("xb") as stream:
                stream.write(content)
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror or error}.") from error
    return list(contents)

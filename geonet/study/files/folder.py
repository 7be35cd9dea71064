"""Finding the files that a study names."""

import os
from dataclasses import dataclass
from pathlib import Path

from geonet.core.errors import InputError
from geonet.core.files import lies_within

SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")


@dataclass(frozen=True)
class Folder:
    """Where a study's relative paths start, and whether they may lead anywhere else."""

    path: Path = Path()
    is_confined: bool = False

    def file(self, name: str) -> Path:
        """The path of a file that the study names."""
        if not self.is_confined:
            path = self.path / os.path.expanduser(name)  # noqa: PTH111 (Path's fails on ~$a.xlsx)
            from_windows = self.path / name.replace("\\", "/")
            return from_windows if "\\" in name and from_windows.exists() else path
        path = self.path / name
        if not all(lies_within(self.path, each) for each in [name, *companions(name)]):
            raise InputError(f"'{name}' is not one of the study's own files.")
        if path.suffix.lower() == ".omx":
            raise InputError(f"'{name}': OMX files can link to other files. Upload CSV instead.")
        return path


def companions(name: str) -> list[str]:
    """The files that are read along with a shapefile."""
    path = Path(name)
    ends = SHAPEFILE_PARTS if path.suffix.lower() == ".shp" else ()
    return [str(path.with_suffix(end)) for part in ends for end in (part, part.upper())]

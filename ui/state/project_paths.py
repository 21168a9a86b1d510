"""Paths of files as a project stores them, so that the project can move with its data."""

from pathlib import Path, PureWindowsPath

from qgis.core import QgsProject

from ...core.samples.town import SAMPLE_FEED

_STAND_IN = "file"


def stored_path(path: str, project: QgsProject) -> str:
    """Relative to the project, unless its properties ask for absolute paths."""
    file = Path(path)
    if not file.is_absolute():
        return path  # It comes from another kind of system, where it may still be right.
    # QGIS 3.22 takes a name that ends in .zip for one of GDAL's virtual paths and leaves it
    # absolute, so it is asked about another name in the same folder.
    written = project.writePath((file.parent.resolve() / _STAND_IN).as_posix())
    return str(written).removesuffix(_STAND_IN) + file.name


def found_path(stored: str, project: QgsProject) -> str:
    """The file where the project says it is, else beside the project, else still that place.

    For a missing C:/work/town/data/gtfs.zip it tries work/town/data/gtfs.zip in the project's
    folder, then town/data/gtfs.zip, data/gtfs.zip and gtfs.zip.
    """
    path = str(project.readPath(stored))
    if not _exists(Path(path)) and PureWindowsPath(stored).parts[-3:] == SAMPLE_FEED.parts[-3:]:
        return str(SAMPLE_FEED)  # It comes with the plugin, wherever that is installed.
    if _exists(Path(path)) or not project.absolutePath():
        return path
    as_written = PureWindowsPath(stored)  # splits at either kind of slash
    parts = [part for part in as_written.parts if part not in (as_written.anchor, "..")]
    beside = (Path(project.absolutePath(), *parts[first:]) for first in range(len(parts)))
    return next((str(candidate) for candidate in beside if _exists(candidate)), path)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # another user's folder, or a share that is gone
        return False

"""Where the desktop saves a run: in a GeoPackage of its own, beside the project."""

from __future__ import annotations

import itertools
import os
import re
import time
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsDataSourceUri, QgsProject

from ..processing.parameters import tr

#: Names that a dialog or a run holds, and may not have written yet.
_promised: set[Path] = set()


def profile_folder(*parts: str) -> Path:
    """A folder of the plugin's own in the user's profile."""
    folder = Path(QgsApplication.qgisSettingsDirPath(), "pipeline_risk", *parts)
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def _project_folder() -> Path | None:
    folder = QgsProject.instance().absolutePath()
    return Path(folder) if folder and os.access(folder, os.W_OK) else None


def unused(path: Path) -> Path:
    """The path, or else the first numbered one that no other run has."""
    numbered = (path.with_stem(f"{path.stem}_{number}") for number in itertools.count(2))
    free = next(each for each in itertools.chain([path], numbered) if not each.exists() and each not in _promised)
    _promised.add(free)
    return free


def new_file(what: str, suffix: str = ".gpkg") -> Path:
    """A file for one run, named after the project, the kind of run and the time."""
    name = f"{QgsProject.instance().baseName() or 'untitled'}_{what}_{time.strftime('%Y-%m-%d_%H%M%S')}"
    return unused((_project_folder() or profile_folder("results")) / f"{_plain(name)}{suffix}")


def _plain(name: str) -> str:
    return re.sub(r"[^\w-]+", "_", name).strip("_")


def destinations(algorithm: Any, path: Path) -> dict[str, str]:
    """A place for each usual output: a table of the GeoPackage at `path`, or a file of that name beside it."""
    places = {}
    for output in algorithm.destinationParameterDefinitions():
        if not output.createByDefault():
            continue
        if output.type() == "sink":
            table = QgsDataSourceUri()
            table.setDatabase(path.with_suffix(".gpkg").as_posix())
            table.setDataSource("", _plain(output.description()).lower(), "geom")
            places[output.name()] = f"ogr:{table.uri()}"
        else:
            places[output.name()] = path.with_suffix(f".{output.defaultFileExtension()}").as_posix()
    return places


def file_of(source: str) -> Path:
    """The file of an output, without its table."""
    return Path(source.partition("|")[0])


def is_named_after(source: str, path: Path) -> bool:
    """Whether an output is one of the `destinations` of a path."""
    return (file_of(source).parent, file_of(source).stem) == (path.parent, path.stem)


def whereabouts(path: Path) -> str:
    """Tell the user where a run's results are."""
    if path.parent == _project_folder():
        return tr("The results are saved beside the project, in {}").format(path)
    reason = (
        tr("The project's folder cannot be written to")
        if QgsProject.instance().absolutePath()
        else tr("The project is not saved in a folder")
    )
    return tr("{}, so the results are saved in your QGIS profile, in {}").format(reason, path)

"""Where an algorithm's outputs go. Files are written in a hidden folder, and moved into place when all are whole."""

from __future__ import annotations

import os
import re
import shutil
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
)

from ...core.errors import InputError
from . import geopackage
from .writing import write_error

_STALE = ("{name}-wal", "{name}-shm", "{name}.aux.xml", "{stem}.qix")


class Destinations:
    """The destinations of one run."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        #: The final path and the hidden folder of each file output.
        self._files: dict[str, tuple[Path, Path]] = {}

    def _text(self, name: str) -> str:
        value = self._parameters.get(name)
        value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
        value = value.valueAsString(self._context.expressionContext())[0] if isinstance(value, QgsProperty) else value
        return value if isinstance(value, str) else ""

    def wants(self, name: str) -> bool:
        return self._algorithm.parameterDefinition(name) is not None and (name == "OUTPUT" or bool(self._text(name)))

    def _path(self, definition: Any) -> Path | None:
        """The file or folder that an output goes to; None for memory, a database, or a table within a file."""
        name, text, value = definition.name(), self._text(definition.name()), self._parameters.get(definition.name())
        if definition.type() == "sink":
            appends = isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()
            if appends or text in ("", "TEMPORARY_OUTPUT") or re.match(r"\w{3,}:", text):
                return None
            if not QgsVectorFileWriter.driverForExtension(Path(text).suffix.lower() or "?"):
                if Path(text).suffix:
                    raise InputError(f'"{text}" is in no format that QGIS writes. End its name with .gpkg.')
                return Path(f"{text}.gpkg")
        read = (
            self._algorithm.parameterAsOutputLayer
            if definition.type() in ("sink", "rasterDestination")
            else self._algorithm.parameterAsFileOutput
        )
        return Path(read(self._parameters, name, self._context))

    def _table_in_file(self, name: str) -> tuple[Path, str] | None:
        uri = QgsDataSourceUri(self._text(name)[4:])
        return (Path(uri.database()), uri.table()) if self._text(name).startswith("ogr:") else None

    def prepare(self, inputs: Sequence[tuple[Path, str]]) -> None:
        """Refuse, before any work, an output that is an input or another output, or that cannot be written."""
        taken = [(path.resolve(), table, "an input") for path, table in inputs]
        for definition in self._algorithm.destinationParameterDefinitions():
            name = definition.name()
            path = self._path(definition) if self.wants(name) else None
            target = (path, "") if path is not None else self._table_in_file(name)
            if target is None:
                continue
            for other, table, what in taken:
                if other == target[0].resolve() and (
                    not target[1] or not table or table.casefold() == target[1].casefold()
                ):
                    raise InputError(
                        f'The output {name}, "{target[0]}", is also {what}, and would overwrite it. '
                        "Choose another file."
                    )
            taken.append((target[0].resolve(), target[1], f"the output {name}"))
            if target[0].suffix.lower() == ".gpkg" and target[0].is_file() and geopackage.locked(target[0]):
                raise write_error(target[0], "it is locked")
            if path is not None:
                self._stage(name, path, definition.type() == "folderDestination")

    def _stage(self, name: str, path: Path, folder: bool) -> None:
        if path.exists() and (
            path.is_dir() != folder or not os.access(path, os.W_OK) or not (path.is_file() or folder)
        ):
            raise write_error(path, "it is read-only, or not a plain file")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._files[name] = path, Path(tempfile.mkdtemp(prefix=".unfinished-", dir=path.parent))
        except OSError as error:
            raise write_error(path, error.strerror) from None

    def staged(self, name: str) -> Path:
        """Where to write a file output. Files beside it move with it."""
        path, folder = self._files[name]
        return folder / path.name

    def _put_in_place(self) -> None:
        for path, folder in self._files.values():
            _move(folder, path)

    def discard(self) -> None:
        """Remove whatever has not been moved into place."""
        for _, folder in self._files.values():
            shutil.rmtree(folder, ignore_errors=True)


def _move(folder: Path, path: Path) -> None:
    """Move a hidden folder's files beside `path`, the main one last."""
    for file in sorted(folder.iterdir(), key=lambda file: file.name == path.name):
        if file.is_dir():
            shutil.copytree(file, path.parent / file.name, dirs_exist_ok=True)
            continue
        for pattern in _STALE if file.name == path.name else ():
            path.with_name(pattern.format(name=path.name, stem=path.stem)).unlink(missing_ok=True)
        file.replace(path.parent / file.name)

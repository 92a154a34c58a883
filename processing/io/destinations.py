"""Where an algorithm's outputs go. Files are written in a hidden folder, and moved into place when all are whole."""

from __future__ import annotations

import os
import re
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

from ...core.base.errors import InputError
from . import geopackage
from .staging import Stage
from .writing import write_error


class Destinations:
    """The destinations of one run."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        #: The outputs that are files or folders.
        self._files: dict[str, Stage] = {}
        #: The outputs that are tables of a GeoPackage, with the table's name. Those of one file share a stage.
        self._tables: dict[str, tuple[Stage, str]] = {}
        #: Every stage, by the resolved path of its destination.
        self._stages: dict[Path, Stage] = {}
        #: The file and table of every input and output, and what it is.
        self._taken: list[tuple[Path, str, str]] = []

    def _text(self, name: str) -> str:
        value = self._parameters.get(name)
        value = value.sink if isinstance(value, QgsProcessingOutputLayerDefinition) else value
        value = value.valueAsString(self._context.expressionContext())[0] if isinstance(value, QgsProperty) else value
        return value if isinstance(value, str) else ""

    def wants(self, name: str) -> bool:
        return self._algorithm.parameterDefinition(name) is not None and (name == "OUTPUT" or bool(self._text(name)))

    def _appends(self, name: str) -> bool:
        value = self._parameters.get(name)
        return isinstance(value, QgsProcessingOutputLayerDefinition) and value.useRemapping()

    def _path(self, definition: Any) -> Path | None:
        """The file or folder that an output goes to; None for memory, a database, or a table within a file."""
        name, text = definition.name(), self._text(definition.name())
        if definition.type() == "sink":
            if self._appends(name) or text in ("", "TEMPORARY_OUTPUT") or re.match(r"\w{3,}:", text):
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
        if not self._text(name).startswith("ogr:") or not uri.database():
            return None
        return Path(uri.database()), uri.table() or Path(uri.database()).stem

    def prepare(self, inputs: Sequence[tuple[Path, str]]) -> None:
        """Refuse, before any work, an output that is an input or another output, or that cannot be written."""
        self._taken = [(path.resolve(), table, "an input") for path, table in inputs]
        for definition in self._algorithm.destinationParameterDefinitions():
            name = definition.name()
            path = self._path(definition) if self.wants(name) else None
            target = (path, "") if path is not None else self._table_in_file(name)
            if target is None:
                continue
            self.claim(name, *target)
            if target[0].suffix.lower() == ".gpkg" and target[0].is_file() and geopackage.locked(target[0]):
                raise write_error(target[0], "it is locked")
            if path is not None:
                self._files[name] = self._stage(path, definition.type() == "folderDestination")
            elif target[0].suffix.lower() == ".gpkg" and not self._appends(name):
                self._tables[name] = self._stage(target[0]), target[1]

    def claim(self, name: str, path: Path, table: str = "") -> None:
        """Reserve a file, or a table in it, for an output. It may not be an input or another output."""
        for other, its_table, what in self._taken:
            if other == path.resolve() and (not table or not its_table or its_table.casefold() == table.casefold()):
                raise InputError(
                    f'The output {name}, "{path}", is also {what}, and would overwrite it. Choose another file.'
                )
        self._taken.append((path.resolve(), table, f"the output {name}"))

    def _stage(self, path: Path, folder: bool = False) -> Stage:
        if path.exists() and (
            path.is_dir() != folder or not os.access(path, os.W_OK) or not (path.is_file() or folder)
        ):
            raise write_error(path, "it is read-only, or not a plain file")
        if path.resolve() not in self._stages:
            try:
                self._stages[path.resolve()] = Stage(path)
            except OSError as error:
                raise write_error(path, error.strerror) from None
        return self._stages[path.resolve()]

    def staged(self, name: str) -> Path:
        """Where to write a file output. Files beside it move with it."""
        return self._files[name].path

    def final(self, name: str) -> Path:
        """Where a file output will be."""
        return self._files[name].final

    def staged_extra(self, path: Path) -> Path:
        """Where to write a file that no parameter names. It moves to `path` with the outputs."""
        return self._stage(path).path

    def discard(self) -> None:
        """Remove whatever has not been moved into place."""
        for stage in self._stages.values():
            stage.discard()

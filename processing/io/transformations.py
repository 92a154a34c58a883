"""The coordinate transformations that a project has chosen, as `core` takes them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransformContext,
    QgsDatumTransform,
    QgsProjUtils,
    QgsReadWriteContext,
)
from qgis.PyQt.QtXml import QDomDocument

from ...core.base.errors import InputError
from ...core.geo.datums import Operation, steps_of, steps_to_wgs84, transformer_of, unshifted, with_steps
from ..dependencies import on_python_thread
from .reading import crs_text, qgis_crs


class Transformations:
    """The operations of one run, and the CRS of its project's map."""

    def __init__(self, context: QgsCoordinateTransformContext, map_crs: QgsCoordinateReferenceSystem) -> None:
        self._operations, self._map_crs = list(_operations(context)), crs_text(map_crs)

    def applied_to(self, crs: str | None) -> str | None:
        """A CRS with the operations that place it."""
        if not crs:
            return None
        plain = unshifted(crs)  # an earlier run's output may still bear its mark
        steps = self._steps(plain) if self._operations else []
        wkt = QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED
        return with_steps(qgis_crs(plain).toWkt(wkt), steps) if steps else plain

    def _steps(self, crs: str) -> list[Operation]:
        steps = on_python_thread(lambda: steps_to_wgs84(crs, self._operations, self._map_crs))
        for step in steps:
            if step.pipeline and not on_python_thread(partial(_works_both_ways, step)):
                raise InputError(
                    f"The project's transformation {_between(step)} cannot be used ({step.pipeline}). "
                    "Install its grid, or choose another in Project > Properties > Transformations."
                )
        return steps


def statements(crs: str | None) -> list[str]:
    """The chosen operations that place a CRS, in words for the run record."""
    chosen = [step for step in steps_of(crs or "") if step.pipeline]
    return [f"The project's transformation {_between(step)} is used: {step.pipeline}" for step in chosen]


def _between(step: Operation) -> str:
    ends = [qgis_crs(end).authid() or "a custom CRS" for end in (step.source, step.target)]
    return "from {} to {}".format(*(reversed(ends) if step.backwards else ends))


def _works_both_ways(step: Operation) -> bool:
    try:
        return bool(transformer_of(step)[0].has_inverse)
    except RuntimeError:
        return False


def _operations(context: QgsCoordinateTransformContext) -> Iterator[Operation]:
    """Read from the context's XML, since `coordinateOperations` loses every CRS that has no code."""
    document = QDomDocument()
    root = document.createElement("project")
    context.writeXml(root, QgsReadWriteContext())
    pairs = root.elementsByTagName("srcDest")
    for pair in (pairs.at(i).toElement() for i in range(pairs.count())):
        source, target = _crs_in(pair.firstChildElement("src")), _crs_in(pair.firstChildElement("dest"))
        texts, pipeline = (crs_text(source), crs_text(target)), pair.attribute("coordinateOp").strip()
        if texts[0] and texts[1] and pipeline:
            yield Operation(texts[0], texts[1], _with_grid_paths(pipeline, source, target))


def _crs_in(element: Any) -> QgsCoordinateReferenceSystem:
    crs = QgsCoordinateReferenceSystem()
    crs.readXml(element)
    return crs


def _with_grid_paths(pipeline: str, source: QgsCoordinateReferenceSystem, target: QgsCoordinateReferenceSystem) -> str:
    """A pipeline with the whole path of each grid, since pyproj may not look where QGIS keeps them."""
    if "grids=" not in pipeline:
        return pipeline
    offered = QgsDatumTransform.operations(source, target, True)
    installed = {grid.shortName: grid.fullName for each in offered for grid in each.grids if grid.fullName}

    def located(name: str) -> str:
        files = (Path(folder, name) for folder in QgsProjUtils.searchPaths())
        return installed.get(name) or next((str(file) for file in files if file.is_file()), name)

    return re.sub(r'grids=([^\s"]+)', lambda found: f'grids="{",".join(map(located, found[1].split(",")))}"', pipeline)

"""The user's background layers as one picture."""

from __future__ import annotations

import base64
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsGeometry,
    QgsLabelBlockingRegion,
    QgsLabelingEngineSettings,
    QgsMapRendererCustomPainterJob,
    QgsMapSettings,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QBuffer, QIODevice, QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter

from ....core.base.arrays import Array
from ....core.base.errors import InputError
from ...io.reading import qgis_crs

#: Phones refuse to draw much more than this squared.
_PIXELS = 4000
#: Labels and widths look a little small on the whole map, and right after one step of zoom.
_DPI = 290
_LARGEST_PNG = 3_000_000
#: A cell is about as wide as a line on the whole map.
_CELLS = 120


def backdrop_picture(layers: list[Any], crs: str, routes: Array) -> tuple[str, Array]:
    """A data URL that shows the ground around the routes' vertices, and its two corners."""
    low, high = routes.min(axis=0), routes.max(axis=0)
    longest = max((high - low).max(), 500)
    half = np.maximum(high - low + 0.3 * longest, 1.1 * longest) / 2
    size = QSize(*(round(_PIXELS * side / half.max()) for side in half))
    centre = (low + high) / 2
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setDestinationCrs(qgis_crs(crs))
    settings.setOutputSize(size)
    settings.setOutputDpi(_DPI)
    settings.setExtent(QgsRectangle(*(centre - half).tolist(), *(centre + half).tolist()))
    settings.setLabelBlockingRegions([_under(routes, longest / _CELLS)])
    labelling = QgsLabelingEngineSettings()
    labelling.setFlag(QgsLabelingEngineSettings.Flag.UsePartialCandidates, False)
    settings.setLabelingEngineSettings(labelling)
    shown = settings.visibleExtent()
    corners = np.array([[shown.xMinimum(), shown.yMinimum()], [shown.xMaximum(), shown.yMaximum()]])
    return _data_url(_render(settings)), corners


def _under(routes: Array, cell: float) -> QgsLabelBlockingRegion:
    """The ground that the lines will hide, which labels must keep out of."""
    column, row = np.unique(np.floor(routes / cell), axis=0).T
    cells = shapely.box(column * cell, row * cell, (column + 1) * cell, (row + 1) * cell)
    return QgsLabelBlockingRegion(QgsGeometry.fromWkt(shapely.union_all(cells).wkt))


def _render(settings: QgsMapSettings) -> QImage:
    image = QImage(settings.outputSize(), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDotsPerMeterX(round(_DPI / 0.0254))
    image.setDotsPerMeterY(round(_DPI / 0.0254))
    image.fill(QColor("white"))
    painter = QPainter(image)
    try:
        QgsMapRendererCustomPainterJob(settings, painter).renderSynchronously()
    finally:
        painter.end()
    return image.convertToFormat(QImage.Format.Format_RGB32)


def _data_url(image: QImage) -> str:
    """PNG keeps lines sharp. A photograph is far smaller as JPEG."""
    kind, encoded = "png", _encoded(image, "png", -1)
    if len(encoded) > _LARGEST_PNG and len(photograph := _encoded(image, "jpeg", 80)) < len(encoded):
        kind, encoded = "jpeg", photograph
    return f"data:image/{kind};base64,{base64.b64encode(encoded).decode()}"


def _encoded(image: QImage, kind: str, quality: int) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    if not image.save(buffer, kind, quality):
        raise InputError(f"This QGIS cannot save the background as {kind.upper()}. Leave the background layers out.")
    return bytes(buffer.data())

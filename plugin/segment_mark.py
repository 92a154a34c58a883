"""Marking on the map the segment that the panel explains."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsGeometry, QgsWkbTypes
from qgis.gui import QgsRubberBand
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QColor

_HALO = "#00b7ff"
_LINES, _POINTS = QgsWkbTypes.GeometryType.LineGeometry, QgsWkbTypes.GeometryType.PointGeometry


class SegmentMark:
    """Its own colour within a halo, since QGIS's yellow looks like a low level; and a ring, which shows from afar."""

    def __init__(self, canvas: Any) -> None:
        self._canvas = canvas
        self._marked: tuple[QgsGeometry, Any] | None = None
        self._shown = False
        self.ring = QgsRubberBand(canvas, _POINTS)
        self.ring.setIcon(QgsRubberBand.IconType.ICON_CIRCLE)
        self.ring.setIconSize(44)
        self._halo, self._core = QgsRubberBand(canvas, _LINES), QgsRubberBand(canvas, _LINES)
        self._bands = (self.ring, self._halo, self._core)
        for band, width in zip(self._bands, (3, 16, 8)):
            band.setStrokeColor(QColor(_HALO))
            band.setFillColor(QColor(0, 0, 0, 0))
            band.setWidth(width)
        canvas.destinationCrsChanged.connect(self._draw)

    def put(self, shape: QgsGeometry, crs: Any, colour: str) -> None:
        self._marked = shape, crs
        self._core.setStrokeColor(QColor(colour))
        self._draw()

    def clear(self) -> None:
        self._marked = None
        self._draw()

    def set_shown(self, shown: bool) -> None:
        self._shown = shown
        self._draw()

    def _draw(self) -> None:
        if sip.isdeleted(self.ring):
            return
        for band in self._bands:
            band.reset(_POINTS if band is self.ring else _LINES)
        if self._marked is None or not self._shown:
            return
        shape, crs = self._marked
        if shape.type() == _LINES:
            self._halo.setToGeometry(shape, crs)
            self._core.setToGeometry(shape, crs)
            shape = shape.interpolate(shape.length() / 2)
        self.ring.setToGeometry(shape, crs)

    def remove(self) -> None:
        """Take the mark off the map for good."""
        self._canvas.destinationCrsChanged.disconnect(self._draw)
        for band in self._bands:
            sip.delete(band)

"""The risk along one route, as a widget."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen
from qgis.PyQt.QtWidgets import QWidget

from ..core.base.arrays import Array
from ..core.base.wording import figure
from ..processing.styles.symbols import NO_DATA, level_colours

_LEFT, _BOTTOM, _EDGE = 58, 20, 8


class ProfileChart(QWidget):
    """Bars by chainage; a taller bar is always worse. `picked` gives the row under the mouse."""

    picked = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(130)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.clear()

    def clear(self) -> None:
        self.current = -1
        self.show_route(np.empty(0), np.empty(0), np.empty(0), np.empty(0), 1, False, False)

    def show_route(
        self, start: Array, end: Array, score: Array, level: Array, levels: int, safer_up: bool, logarithmic: bool
    ) -> None:
        """Segments in chainage order."""
        self._start, self._end, self._level = start, end, np.nan_to_num(level).astype(int)
        self._colours = [QColor(NO_DATA), *map(QColor, level_colours(levels))]
        known = score[~np.isnan(score)]
        low, high = (known.min(), known.max()) if len(known) else (0.0, 0.0)
        if logarithmic and high > 0:
            low = max(low, high / 1e5)
            share = np.log(np.maximum(score, low) / low) / (np.log(high / low) or 1)
        else:
            share = (high - score if safer_up else score - low) / ((high - low) or 1)
        self._height = np.where(np.isnan(score), 0.04, 0.08 + 0.92 * share)
        self._ends = (high, low) if safer_up else (low, high)
        self.update()

    def _area(self) -> QRectF:
        return QRectF(_LEFT, _EDGE, self.width() - _LEFT - _EDGE, self.height() - _EDGE - _BOTTOM)

    def x_of(self, chainage: Any) -> Any:
        """The pixel of a chainage."""
        return _LEFT + (chainage - self._start[0]) / (self._end.max() - self._start[0] or 1) * self._area().width()

    def paintEvent(self, event: Any) -> None:
        painter, area, flags = QPainter(self), self._area(), Qt.AlignmentFlag
        painter.fillRect(area, QColor("#dfe3e8"))
        if len(self._start):
            left, right = self.x_of(self._start), self.x_of(self._end)
            # One bar for each pixel: the worst that starts there.
            order = np.lexsort((self._height, self._level, left.astype(int)))
            shown = order[np.diff(left[order].astype(int), append=-1) != 0]
            for i in shown[np.argsort(self._level[shown], kind="stable")].tolist():
                height = self._height[i] * area.height()
                painter.fillRect(
                    QRectF(int(left[i]), area.bottom() - height, max(right[i] - left[i], 1) + 1, height),
                    self._colours[self._level[i]],
                )
            margin, below = (
                QRectF(0, _EDGE, _LEFT - 4, area.height()),
                QRectF(_LEFT, area.bottom() + 2, area.width(), _BOTTOM),
            )
            painter.drawText(margin, int(flags.AlignRight | flags.AlignBottom), figure(self._ends[0]))
            painter.drawText(margin, int(flags.AlignRight | flags.AlignTop), figure(self._ends[1]))
            painter.drawText(below, int(flags.AlignLeft), f"{self._start[0] / 1000:,.1f} km")
            painter.drawText(below, int(flags.AlignRight), f"{self._end.max() / 1000:,.1f} km")
            if 0 <= self.current < len(left):
                painter.setPen(QPen(QColor("#1b7fd4"), 2))
                middle = int((left[self.current] + right[self.current]) / 2)
                painter.drawLine(middle, 0, middle, int(area.bottom()))
        painter.end()

    def mousePressEvent(self, event: Any) -> None:
        if len(self._start):
            self.picked.emit(
                int(np.clip(np.searchsorted(self.x_of(self._start), event.pos().x(), "right") - 1, 0, None))
            )

    def mouseMoveEvent(self, event: Any) -> None:
        self.mousePressEvent(event)

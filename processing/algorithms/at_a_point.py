"""What the algorithms with a parameter `POINT` share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingContext, QgsProcessingFeedback

from ..base import Algorithm
from ..io.lookup import without_project

if TYPE_CHECKING:
    from ...core.jobs.footprint import Point


class PointAlgorithm(Algorithm):
    """Reads `POINT` before the run leaves the main thread."""

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        self._point = self.parameterAsPoint(parameters, "POINT", context)
        with without_project(context):  # or bare coordinates would take the project's CRS
            self._point_crs = self.parameterAsPointCrs(parameters, "POINT", context)
        return super().prepareAlgorithm(parameters, context, feedback)

    def point(self) -> Point:
        """The point, with its CRS if it names one."""
        from ...core.jobs.footprint import Point
        from ..io.reading import crs_text

        return Point(self._point.x(), self._point.y(), crs_text(self._point_crs))

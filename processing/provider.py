"""The Processing provider."""

from __future__ import annotations

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon

from .. import __version__
from .algorithms import ALGORITHMS
from .base import Algorithm, icon_path


def algorithm_named(name: str) -> Algorithm:
    """One of the registered algorithms."""
    return QgsApplication.processingRegistry().algorithmById(f"pipelinerisk:{name}")


class Provider(QgsProcessingProvider):
    """Lists every algorithm, even where a package that they need is missing."""

    def id(self) -> str:
        return "pipelinerisk"

    def name(self) -> str:
        return "Pipeline Risk"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return icon_path("plugin")

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())

    def unload(self) -> None:
        """QGIS deletes the provider next, and a dialog that still points to it would crash."""
        for copy in list(Algorithm.copies):
            if not sip.isdeleted(copy):
                copy.setProvider(None)

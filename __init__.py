"""Pipeline Risk: a QGIS plugin, and the QGIS-free `core` package behind it."""

from typing import Any

__version__ = "0.2.0"


def classFactory(iface: Any) -> Any:
    """Build the plugin. QGIS calls this; importing the package needs no QGIS."""
    from .plugin.main import PipelineRiskPlugin

    return PipelineRiskPlugin(iface)

"""A QGIS without the plugin: opens a project, exports its first layout, and prints what the maps hold."""

import json
import os
import sys

from qgis.core import Qgis, QgsApplication, QgsLayoutExporter, QgsLayoutItemMap, QgsProject

app = QgsApplication([], True)
app.initQgis()
project = QgsProject.instance()
assert project.read(sys.argv[1])
layout = project.layoutManager().layouts()[0]
settings = QgsLayoutExporter.PdfExportSettings()
settings.textRenderFormat = Qgis.TextRenderFormat.AlwaysText
assert QgsLayoutExporter(layout).exportToPdf(sys.argv[2], settings) == QgsLayoutExporter.ExportResult.Success
maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap) and item.id() == "map"]
assert "pipeline_risk" not in sys.modules
found = [{layer.name(): [layer.featureCount(), layer.renderer().type()] for layer in item.layers()} for item in maps]
print(json.dumps(found), flush=True)
os._exit(0)

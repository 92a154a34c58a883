"""Where would the oil go from here?"""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsMapLayerProxyModel, QgsPointXY, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout

from ..core.base.options import PRODUCTS
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from . import carried
from .kept_form import KeptForm
from .map_tools import PointTool, point_text, tool_button
from .question import Question
from .run_form import RunForm
from .spill_answer import spill_answer
from .widgets import folded, form_layout, widget_for

_KINDS = QgsMapLayerProxyModel.Filter
_LAYERS = {
    "DEM": _KINDS.RasterLayer,
    "VALVES": _KINDS.PointLayer,
    **dict.fromkeys(("STREAMS", "SEA"), _KINDS.LineLayer | _KINDS.PolygonLayer),
}
_FIRST = (("DEM", "DEM_UNIT"), ("STREAMS",), ("RECEPTORS",))
_FOLDED = (("FLOW",), ("SHUTDOWN",), ("DRAIN_RULE",), ("VALVES",), ("SEA",), ("RESPONSE_TIME",))
#: In place of the dialog's, which are too long for the panel.
_LABELS = {"DEM": "Heights (DEM)", "SHUTDOWN": "Shutdown (min)", "RESPONSE_TIME": "Response (h)"}
#: What changes only how often a line fails, and the outputs that are about all of it.
_NOT_FOR_ONE = ("TABLES", "ROADS", "RAILS", "RIVERS", "UNSTABLE_GROUND", "STRETCHES", "SUMMARY")


class SpillForm(KeptForm):
    """What `spill` takes beside the Run tab's route and pipe."""

    KEY = "spill"

    def __init__(self) -> None:
        super().__init__()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(self._rows(_FIRST))
        layout.addWidget(folded("Flow, valves and the sea", self._rows(_FOLDED)))
        self.keep()

    def _rows(self, rows: tuple[tuple[str, ...], ...]) -> Any:
        layout, definition = form_layout(), algorithm_named("spill").parameterDefinition
        for names in rows:
            row = QHBoxLayout()
            for name in names:
                widget = self.widgets[name] = widget_for(definition(name), "source" * (name in _LAYERS))
                if name in _LAYERS:
                    widget.setFilters(_LAYERS[name])
                    widget.setLayer(None)
                row.addWidget(widget, int(name == names[0]))
            layout.addRow(tr(_LABELS.get(names[0], definition(names[0]).description())), row)
        return layout


class SpillPage(Question):
    """Runs `spill` for one place, with the Run tab's route and pipe."""

    def __init__(self, iface: Any, run_form: RunForm) -> None:
        super().__init__("Choose a liquid line and its product in the Run tab, and a DEM here. Then click the line.")
        self._canvas, self._run_form, self.form = iface.mapCanvas(), run_form, SpillForm()
        self._tool = PointTool(self._canvas)
        self.rows.addRow(self.form)
        self.add_buttons(tool_button("Click the leak", self._tool, "spill"))
        self._tool.picked.connect(self._trace)

    def values(self) -> dict[str, Any]:
        """The parameters of `spill` and `valves`."""
        own = {name: value for name, value in self.form.values().items() if value is not None}
        return {**self._run_form.parameters(), **own}

    def _trace(self, point: QgsPointXY) -> None:
        self.runner.stop()
        values, crs = self.values(), self._canvas.mapSettings().destinationCrs()
        if "INPUT" not in values:
            self.text.setPlainText(tr('Choose a layer under "Pipelines" in the Run tab first.'))
            return
        product = PRODUCTS[values["PRODUCT"]]
        if "PRODUCT_FIELD" in values:
            lines = QgsProject.instance().mapLayer(values["INPUT"])
            try:
                place = QgsCoordinateTransform(crs, lines.crs(), QgsProject.instance()).transform(point)
            except QgsCsException:
                self.text.setPlainText(tr("That place is far from the pipelines. Click on a line."))
                return
            product, values["INPUT"] = carried.lines_like_nearest(lines, values["PRODUCT_FIELD"], product, place)
        if not carried.is_liquid(product):
            words = (
                'The product of this line is taken as "{}", so there is no spill to follow. Click a line of oil or '
                'fuel, or choose its layer and product in the Run tab. For a gas, use "Click a rupture" under Inspect.'
            )
            self.text.setPlainText(tr(words).format(product))
            return
        self.form.remember()
        values |= {"POINT": point_text(point, crs), **dict.fromkeys(_NOT_FOR_ONE)}
        self.ask("spill", values, lambda job, *_: spill_answer(job, product))

    def close_down(self) -> None:
        super().close_down()
        sip.delete(self._tool)

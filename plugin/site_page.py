"""The planner's question: may we build here?"""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QTimer

from ..core.base.options import USES
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from . import class_table
from .dialogs import offer_to_open
from .jobs import Job
from .map_tools import OutlineTool, PointTool, point_text, tool_button
from .question import Question
from .result_files import unused
from .run_form import RunForm
from .site_answer import site_answer
from .widgets import button, value_of, widget_for

#: Several steps of the arrows make one run.
_SETTLE_MS = 250


class SitePage(Question):
    """Runs `sitecheck` with the Run tab's pipe and people, whenever the place, its people or its use change."""

    def __init__(self, iface: Any, form: RunForm) -> None:
        super().__init__(
            "Click the site's nearest corner to the pipe, or draw its outline and end with a right click. "
            "The pipe and today's people are those of the Run tab."
        )
        self._iface, self._form = iface, form
        self._place: dict[str, Any] = {}
        #: The parameters of the answer that is shown, and its file.
        self._answered: tuple[dict[str, Any], Path] | None = None
        self._point_tool, self._outline_tool = PointTool(iface.mapCanvas()), OutlineTool(iface.mapCanvas())
        self.add_buttons(
            tool_button("Click the site", self._point_tool), tool_button("Draw its outline", self._outline_tool)
        )
        people, use = map(algorithm_named("sitecheck").parameterDefinition, ("PEOPLE", "USE"))
        self.people, self.use = widget_for(people), widget_for(use)
        self.people.setDecimals(0)
        self.people.setKeyboardTracking(False)
        self.rows.addRow(people.description(), self.people)
        self.rows.addRow(use.description(), self.use)
        self.pdf = button("One-page PDF", self._write_pdf, "report")
        self.layout().addWidget(self.pdf)
        self._settle = QTimer(self)
        self._settle.setSingleShot(True)
        self._settle.setInterval(_SETTLE_MS)
        self._settle.timeout.connect(self._check)
        self._point_tool.picked.connect(self._at_point)
        self._outline_tool.drawn.connect(self._within)
        self.people.valueChanged.connect(self._changed)
        self.people.editingFinished.connect(self._settled)
        self.use.currentIndexChanged.connect(self._changed)
        self.reset()

    def values(self) -> dict[str, Any]:
        """The parameters of `sitecheck`."""
        site = {**self._place, "PEOPLE": value_of(self.people), "USE": value_of(self.use)}
        return {**self._form.parameters(), **{name: value for name, value in site.items() if value is not None}}

    def _at_point(self, point: QgsPointXY) -> None:
        self._outline_tool.clear()
        self._place = {"POINT": point_text(point, self._iface.mapCanvas().mapSettings().destinationCrs())}
        self._check()

    def _within(self, outline: QgsGeometry) -> None:
        layer, feature = QgsVectorLayer("Polygon?crs=EPSG:4326", tr("Drawn site"), "memory"), QgsFeature()
        layer.setCrs(self._iface.mapCanvas().mapSettings().destinationCrs())
        feature.setGeometry(outline)
        layer.dataProvider().addFeatures([feature])
        self._place = {"DEVELOPMENT": layer}
        self._check()

    def _changed(self) -> None:
        if self._place:
            self._withdraw()
            self._settle.start()

    def _settled(self) -> None:
        if self._settle.isActive():
            self._check()

    def _withdraw(self) -> None:
        """Advice on another site must not stay in view."""
        self._settle.stop()
        self.runner.stop()
        self._answered = None
        self.pdf.setEnabled(False)
        self.text.clear()

    def _check(self) -> None:
        self._withdraw()
        self.people.interpretText()  # a number that is typed, but not yet entered
        self._settle.stop()
        values = self.values()
        if "INPUT" not in values:
            self.text.setPlainText(tr('Choose a layer under "Pipelines" in the Run tab first.'))
        elif "PEOPLE" not in values:
            self.text.setPlainText(tr("Now type the people on the site, and press Enter. A home holds about 2.5."))
            self.people.setFocus()
            self.people.selectAll()
        elif self._form.wants_classes() and "TABLES" not in values:
            self.text.setPlainText(tr("Working out the class location…"))
            class_table.work_out(self.runner, self._form.parameters(), lambda given, _: self._advise(values | given))
        else:
            self._advise(values)

    def _advise(self, values: dict[str, Any]) -> None:
        def in_words(job: Job, layer: Any, path: Path) -> str:
            self._outline_tool.clear()
            self._answered = values, path
            self.pdf.setEnabled(True)
            return site_answer(layer, job.log)

        self.ask("sitecheck", {**values, "REPORT": None}, in_words)

    def _write_pdf(self) -> None:
        if self._answered is None:
            return
        values, path = self._answered[0], unused(self._answered[1].with_suffix(".pdf"))
        outputs = {"OUTPUT": "TEMPORARY_OUTPUT", "ISSUES": None, "REPORT": str(path)}
        self.runner.start("sitecheck", {**values, **outputs}, lambda _: offer_to_open(self._iface.messageBar(), path))

    def reset(self) -> None:
        self._place = {}
        self._withdraw()
        self._outline_tool.clear()
        self.people.setValue(0)
        self.use.setCurrentIndex(USES.index("housing"))

    def close_down(self) -> None:
        super().close_down()
        self._outline_tool.remove()
        sip.delete(self._point_tool)

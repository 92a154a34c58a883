"""The guided run: check the inputs, assess in the background, and export."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QHBoxLayout, QPlainTextEdit, QProgressBar, QPushButton, QVBoxLayout, QWidget

from ..core.options import METHODS
from ..processing.base import icon_path
from ..processing.parameters import tr
from ..processing.styles.backdrop import EXAMPLE_STYLES
from .jobs import Job, open_dialog
from .run_form import RunForm

_OUTPUTS = {"OUTPUT": "Risk", "ISSUES": "Issues", "SCENARIOS": "Scenarios", "SUMMARY": "Summary"}


class RunTab(QWidget):
    """Calls `checkinputs` and then `assess`. `scored` gives the new risk layer."""

    scored = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._result_id = iface, ""
        self.job: Job | None = None
        self.dialog: Any = None
        self.form, self.progress, self.log = RunForm(), QProgressBar(), QPlainTextEdit()
        self.log.setReadOnly(True)
        self.log.setPlaceholderText(
            tr("Choose pipelines, a population and the pipe's size, and press Run. Or load the example.")
        )
        self.buttons: dict[str, Any] = {}
        layout = QVBoxLayout(self)
        layout.addLayout(
            self._row(("example", "Load example", self.load_example), ("plugin", "All options…", self._all_options))
        )
        layout.addWidget(self.form)
        layout.addLayout(
            self._row(
                ("checkinputs", "Check", self.check), ("assess", "Run", self.run), ("report", "Export…", self.export)
            )
        )
        running = self._row(("", "Cancel", lambda: self.job.cancel() if self.job else None))
        running.insertWidget(0, self.progress, 1)
        layout.addLayout(running)
        layout.addWidget(self.log, 1)
        self._show_state()
        QgsProject.instance().readProject.connect(self.form.restore)

    def _row(self, *buttons: tuple[str, str, Callable[[], object]]) -> QHBoxLayout:
        row = QHBoxLayout()
        for name, text, call in buttons:
            button = self.buttons[name or "cancel"] = QPushButton(QIcon(icon_path(name)) if name else QIcon(), tr(text))
            button.clicked.connect(lambda _=False, call=call: call())
            row.addWidget(button)
        return row

    def _show_state(self) -> None:
        for name, button in self.buttons.items():
            button.setEnabled((self.job is not None) == (name == "cancel"))
        self.progress.reset()

    def _start(self, name: str, parameters: dict[str, Any], then: Callable[[Job], None]) -> None:
        def ended(job: Job) -> None:
            self.job = None
            self._show_state()
            if job.succeeded:
                then(job)
            else:
                self.log.setPlainText(job.error)

        self.job = Job(name, parameters, ended)
        self.job.feedback.progressChanged.connect(self._show_progress)
        self._show_state()

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(int(percent))

    def check(self, then_assess: bool = False) -> None:
        parameters = self.form.parameters()
        if "INPUT" not in parameters:
            self.log.setPlainText(tr("Choose the layer of pipelines first."))
            return

        def checked(job: Job) -> None:
            self.log.setPlainText(job.results["REPORT"])
            if then_assess and job.results["READY"]:
                self._start("assess", {**parameters, **dict.fromkeys(_OUTPUTS, "TEMPORARY_OUTPUT")}, self._show_results)
            elif (issues := job.layer("OUTPUT", tr("Issues"))).featureCount() and not then_assess:
                QgsProject.instance().addMapLayer(issues)

        self.form.remember()
        self._start("checkinputs", {**parameters, "OUTPUT": "TEMPORARY_OUTPUT"}, checked)

    def run(self) -> None:
        self.check(then_assess=True)

    def _show_results(self, job: Job) -> None:
        project, method = QgsProject.instance(), METHODS[self.form.values()["METHOD"]]
        group = project.layerTreeRoot().insertGroup(0, f"Pipeline Risk: {method}")
        layers = {name: job.layer(name, tr(title)) for name, title in _OUTPUTS.items()}
        layers["OUTPUT"].setName(f"{tr('Risk')} ({method})")
        for layer in layers.values():
            if layer.featureCount():
                group.addLayer(project.addMapLayer(layer, False))
        if (earlier := project.layerTreeRoot().findLayer(self._result_id)) is not None:
            earlier.setItemVisibilityChecked(False)
        self._result_id = layers["OUTPUT"].id()
        self._iface.setActiveLayer(layers["OUTPUT"])
        self._iface.zoomToActiveLayer()
        self.log.setPlainText(
            job.feedback.textLog().strip()
            + "\n\n"
            + tr("The results are temporary layers: use Make Permanent or Export to keep them.")
        )
        self.scored.emit(layers["OUTPUT"])

    def load_example(self) -> None:
        """Write the example into the user's profile, show it, and assess it."""
        if self.job is None:
            home = Path(QgsApplication.qgisSettingsDirPath()) / "pipeline_risk"
            home.mkdir(parents=True, exist_ok=True)
            self._start("example", {"OUTPUT": tempfile.mkdtemp(prefix="example-", dir=home)}, self._show_example)

    def _show_example(self, job: Job) -> None:
        project, folder = QgsProject.instance(), Path(job.results["OUTPUT"])
        names = ("pipeline", "development", "incidents", "soil", *EXAMPLE_STYLES)
        layers = {name: QgsVectorLayer(f"{folder / 'example.gpkg'}|layername={name}", name) for name in names}
        layers["population"] = QgsRasterLayer(str(folder / "population.tif"), "population")
        project.setCrs(layers["pipeline"].crs())
        group = project.layerTreeRoot().insertGroup(0, tr("Example"))
        for name, layer in layers.items():
            node = group.addLayer(project.addMapLayer(layer, False))
            node.setItemVisibilityChecked(name in EXAMPLE_STYLES)
            node.setExpanded(False)
        chosen = {"INPUT": "pipeline", "POPULATION_LAYER": "population", "BUILDINGS": "buildings", "SITES": "sites"}
        plain = {"SECTION_FIELD": "section", "MODEL": None, "SEGMENT_LENGTH": 100}
        firsts = dict.fromkeys(("METHOD", "PRODUCT", "POPULATION_KIND", "DIAMETER_UNIT", "PRESSURE_UNIT"), 0)
        self.form.set_values({**{key: layers[name].id() for key, name in chosen.items()}, **plain, **firsts})
        self.run()

    def _all_options(self) -> None:
        self.dialog = open_dialog("assess", self.form.parameters())

    def export(self) -> None:
        """Open the review pack's dialog on the last result, with the visible layers as its background."""
        result = {"INPUT": self._result_id} if QgsProject.instance().mapLayer(self._result_id) is not None else {}
        self.dialog = open_dialog("report", {**result, "BACKGROUND": self._backdrop()})

    def _backdrop(self) -> list[str]:
        """Visible vector layers that are not results. A web map is left for the user to choose."""
        visible = [
            layer
            for layer in QgsProject.instance().layerTreeRoot().checkedLayers()
            if isinstance(layer, QgsVectorLayer)
        ]
        stored = [layer for layer in visible if layer.isSpatial() and layer.providerType() in ("ogr", "memory")]
        return [layer.id() for layer in stored if not {"risk_level", "message"} & set(layer.fields().names())]

    def close_down(self) -> None:
        QgsProject.instance().readProject.disconnect(self.form.restore)
        if self.job is not None:
            self.job.abandon()

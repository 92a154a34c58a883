"""The guided run: check the inputs, assess in the background, and export."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QHBoxLayout, QPlainTextEdit, QProgressBar, QPushButton, QVBoxLayout, QWidget

from ..core.base.options import METHODS
from ..processing.base import icon_path
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from ..processing.styles.backdrop import EXAMPLE_STYLES
from . import history
from .dialogs import Dialogs
from .jobs import Job
from .legend import show_run
from .result_files import destinations, new_file, profile_folder, whereabouts
from .run_form import RunForm

_OUTPUTS = {"OUTPUT": "Risk", "ISSUES": "Issues", "SCENARIOS": "Scenarios", "SUMMARY": "Summary"}


class RunTab(QWidget):
    """Calls `checkinputs` and then `assess`. `scored` gives the new risk layer."""

    scored = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.job: Job | None = None
        self.form, self.progress, self.log = RunForm(), QProgressBar(), QPlainTextEdit()
        self.dialogs = Dialogs(iface, self.form.parameters)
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
        QgsProject.instance().cleared.connect(self._project_closed)
        QgsProject.instance().layersWillBeRemoved.connect(self._layers_removed)

    def _project_closed(self) -> None:
        self._stop()
        self.log.clear()

    def _layers_removed(self, removed: list[str]) -> None:
        if self.job is not None and any(value in removed for value in self.job.parameters.values()):
            self._stop()
            self.log.setPlainText(tr("The run was cancelled, since one of its layers was removed."))

    def _stop(self) -> None:
        job, self.job = self.job, None
        if job is not None:
            job.abandon()
            self._show_state()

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

    def _parameters(self) -> dict[str, Any] | None:
        """The form's values, which the project keeps from here on; None if there is nothing to run on."""
        parameters = self.form.parameters()
        if "INPUT" not in parameters:
            self.log.setPlainText(tr('Choose a layer under "Pipelines" first.'))
            return None
        self.form.remember()
        return parameters

    def check(self) -> None:
        """Check the inputs, and add the findings to the map."""
        if (parameters := self._parameters()) is None:
            return
        path = new_file("check")

        def checked(job: Job) -> None:
            self.log.setPlainText(job.results["REPORT"])
            issues = job.layer("OUTPUT", tr("Issues"))
            if issues.featureCount():
                show_run(path.stem, [issues])
                self.log.appendPlainText(f"\n{whereabouts(path)}")
                return
            sip.delete(issues)
            with suppress(OSError):  # an empty file that stays does no harm
                path.unlink()

        self._start("checkinputs", {**parameters, **destinations(algorithm_named("checkinputs"), path)}, checked)

    def run(self) -> None:
        """Check the inputs, and assess them into a new GeoPackage."""
        if (parameters := self._parameters()) is None:
            return

        def checked(job: Job) -> None:
            self.log.setPlainText(job.results["REPORT"])
            if job.results["READY"]:
                method = METHODS[parameters["METHOD"]]
                path = new_file(method)
                outputs = destinations(algorithm_named("assess"), path)
                self._start("assess", {**parameters, **outputs}, lambda job: self._show_results(job, method, path))

        self._start("checkinputs", {**parameters, "OUTPUT": "TEMPORARY_OUTPUT"}, checked)

    def _show_results(self, job: Job, method: str, path: Path) -> None:
        layers = {name: job.layer(name, f"{tr(title)} ({method})") for name, title in _OUTPUTS.items()}
        show_run(path.stem, [layer for layer in layers.values() if layer.featureCount()])
        self._iface.setActiveLayer(layers["OUTPUT"])
        self._iface.zoomToActiveLayer()
        self.log.setPlainText(f"{whereabouts(path)}\n\n{job.feedback.textLog().strip()}")
        self.scored.emit(layers["OUTPUT"])

    def load_example(self) -> None:
        """Write the example into the user's profile, show it, and assess it."""
        if self.job is None:
            folder = tempfile.mkdtemp(prefix="example-", dir=profile_folder())
            self._start("example", {"OUTPUT": folder}, self._show_example)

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
        self.form.reset()
        self.form.set_values({**{key: layers[name].id() for key, name in chosen.items()}, "SECTION_FIELD": "section"})
        self.run()

    def _all_options(self) -> None:
        self.dialogs.open("assess")

    def export(self) -> None:
        """Export the review pack of the last result."""
        if history.scored(history.results()):
            self.dialogs.export()
        else:
            self.log.setPlainText(tr("There is nothing to export yet. Press Run first."))

    def close_down(self) -> None:
        self._stop()
        self.dialogs.close_all()
        sip.delete(self.dialogs)

"""The guided run: check the inputs, assess in the background, and export."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt import sip
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QPlainTextEdit, QProgressBar, QVBoxLayout, QWidget

from ..core.base.options import METHODS
from ..processing.parameters import tr
from ..processing.styles.backdrop import EXAMPLE_STYLES, OIL_STYLES
from . import class_table, history
from .dialogs import Dialogs
from .jobs import Job, Runner
from .legend import show_run
from .result_files import new_file, profile_folder, whereabouts
from .run_form import RunForm
from .widgets import button

_OUTPUTS = {"OUTPUT": "Risk", "ISSUES": "Issues", "SCENARIOS": "Scenarios", "SUMMARY": "Summary"}
#: The example's layer for each parameter.
_EXAMPLE = {
    "INPUT": "pipeline",
    "POPULATION_LAYER": "population",
    "BUILDINGS": "buildings",
    "SITES": "sites",
    "ROADS": "roads",
    "RAILS": "rails",
    "RIVERS": "water",
    "UNSTABLE_GROUND": "unstable",
}


class RunTab(QWidget):
    """Calls `checkinputs`, `classlocation` if it is asked for, and `assess`. `scored` gives the new risk layer."""

    scored = pyqtSignal(object)
    #: The example is on the map. It gives the parameters of `spill` for its oil line.
    example_shown = pyqtSignal(dict)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self.runner = Runner(self)
        self.form, self.progress, self.log = RunForm(), QProgressBar(), QPlainTextEdit()
        self.dialogs = Dialogs(iface, self.form)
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
        running = self._row(("", "Cancel", self.runner.cancel))
        running.insertWidget(0, self.progress, 1)
        layout.addLayout(running)
        layout.addWidget(self.log, 1)
        self._show_state()
        self.runner.changed.connect(self._show_state)
        self.runner.failed.connect(self.log.setPlainText)
        self.runner.progressed.connect(self.progress.setValue)
        QgsProject.instance().cleared.connect(self.log.clear)

    @property
    def job(self) -> Job | None:
        return self.runner.job

    def _row(self, *buttons: tuple[str, str, Callable[[], object]]) -> QHBoxLayout:
        row = QHBoxLayout()
        for name, text, call in buttons:
            self.buttons[name or "cancel"] = button(text, call, name)
            row.addWidget(self.buttons[name or "cancel"])
        return row

    def _show_state(self) -> None:
        for name, each in self.buttons.items():
            each.setEnabled((self.job is not None) == (name == "cancel"))
        self.progress.reset()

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
            job.discard(path)

        self.runner.start("checkinputs", parameters, checked, path)

    def run(self) -> None:
        """Check the inputs, and assess them into a new GeoPackage."""
        if (parameters := self._parameters()) is None:
            return
        parameters.pop("TABLES", None)  # the classes are worked out anew, as the layers may have been edited
        wants_classes = self.form.wants_classes()

        def checked(job: Job) -> None:
            self.log.setPlainText(job.results["REPORT"])
            if job.results["READY"] and wants_classes:
                class_table.work_out(self.runner, parameters, self._assess)
            elif job.results["READY"]:
                self._assess(parameters)

        self.runner.start("checkinputs", {**parameters, "OUTPUT": "TEMPORARY_OUTPUT"}, checked)

    def _assess(self, parameters: dict[str, Any], class_log: Sequence[str] = ()) -> None:
        notes = ["", tr("Class location:"), *class_log] if class_log else []
        method = METHODS[parameters["METHOD"]]
        path = new_file(method)
        self.runner.start("assess", parameters, lambda job: self._show_results(job, method, path, notes), path)

    def _show_results(self, job: Job, method: str, path: Path, notes: Sequence[str]) -> None:
        layers = {name: job.layer(name, f"{tr(title)} ({method})") for name, title in _OUTPUTS.items()}
        show_run(path.stem, [layer for layer in layers.values() if layer.featureCount()])
        self._iface.setActiveLayer(layers["OUTPUT"])
        self._iface.zoomToActiveLayer()
        self.log.setPlainText("\n".join([whereabouts(path), "", *job.log, *notes]))
        self.scored.emit(layers["OUTPUT"])

    def load_example(self) -> None:
        """Write the example into the user's profile, show it, and assess it."""
        if self.job is None:
            folder = tempfile.mkdtemp(prefix="example-", dir=profile_folder())
            self.runner.start("example", {"OUTPUT": folder}, self._show_example)

    def _show_example(self, job: Job) -> None:
        project, folder = QgsProject.instance(), Path(job.results["OUTPUT"])
        names = ("pipeline", "development", "incidents", "soil", "rails", "unstable", *EXAMPLE_STYLES)
        layers = {name: QgsVectorLayer(f"{folder / 'example.gpkg'}|layername={name}", name) for name in names}
        layers["population"] = QgsRasterLayer(str(folder / "population.tif"), "population")
        # This copy goes without its classes, to show how they are worked out.
        pipeline = layers["pipeline"]
        pipeline.dataProvider().deleteAttributes([pipeline.fields().indexOf("loc_class")])
        pipeline.updateFields()
        project.setCrs(layers["pipeline"].crs())
        group = project.layerTreeRoot().insertGroup(0, tr("Example"))
        for name, layer in layers.items():
            node = group.addLayer(project.addMapLayer(layer, False))
            node.setItemVisibilityChecked(name in EXAMPLE_STYLES)
            node.setExpanded(False)
        self._add_oil_line(folder, group)
        self.form.reset()
        self.form.set_values({key: layers[name].id() for key, name in _EXAMPLE.items()})
        self.form.set_values({"SECTION_FIELD": "section", "PEOPLE_IN_BUILDINGS": True, "WORK_OUT_CLASSES": True})
        self.run()

    def _add_oil_line(self, folder: Path, example: Any) -> None:
        """In a hidden group, so that one tick shows it."""
        group, ids = example.addGroup(tr("Oil line")), {}
        for name, style in OIL_STYLES.items():
            in_file = f"{folder / 'example.gpkg'}|layername={name}"
            layer = QgsRasterLayer(str(folder / "dem.tif"), name) if name == "dem" else QgsVectorLayer(in_file, name)
            style(layer)
            group.addLayer(QgsProject.instance().addMapLayer(layer, False)).setExpanded(False)
            ids[name.upper()] = layer.id()
        group.setItemVisibilityChecked(False)
        group.setExpanded(False)
        self.example_shown.emit({**ids, "RECEPTORS": [ids["RECEPTORS"]], "DEM_UNIT": 0})

    def _all_options(self) -> None:
        self.dialogs.open("assess")

    def export(self) -> None:
        """Export the review pack of the last result."""
        if history.scored(history.results()):
            self.dialogs.export()
        else:
            self.log.setPlainText(tr("There is nothing to export yet. Press Run first."))

    def close_down(self) -> None:
        self.runner.stop()
        self.dialogs.close_all()
        sip.delete(self.dialogs)

"""The algorithms' own dialogs, started from the panel's values and the project's results."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, Qt, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QPushButton

from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from . import history
from .jobs import taken_by
from .legend import show_run
from .result_files import destinations, file_of, is_named_after, new_file, unused, whereabouts
from .run_form import RunForm

_WARNING = Qgis.MessageLevel.Warning


class Dialogs(QObject):
    """Opens the dialogs, and holds them: without a Python reference, a dialog's buttons do nothing."""

    def __init__(self, iface: Any, form: RunForm) -> None:
        super().__init__()
        self._iface, self._form = iface, form
        self._open: list[_Dialog] = []
        # A dialog that stayed open would carry one project's pipe into the next.
        QgsProject.instance().cleared.connect(self.close_all)

    def open(self, name: str, given: dict[str, Any] | None = None) -> None:
        """Show an algorithm's dialog, with the given values or else those of the Run tab."""
        if name == "report":
            self._open_pack(new_file("review", ".pdf"))
            return
        values = self._form.parameters() if given is None else {k: v for k, v in given.items() if v is not None}
        if name == "setback" and "BUILDINGS" in values:
            values["FEATURES"] = values["BUILDINGS"]
        window = self._show(name, taken_by(name, values), new_file(name))
        takes_tables = algorithm_named(name).parameterDefinition("TABLES") is not None
        if takes_tables and self._form.wants_classes() and "TABLES" not in values:
            text = tr("The class location is not worked out for these layers yet. Press Run in the panel first.")
            window.messageBar().pushMessage(text, _WARNING, 0)

    def export(self) -> None:
        """Ask where the review pack goes, and then show its dialog."""
        title, proposed = tr("Save the review pack as"), str(new_file("review", ".pdf"))
        question = QFileDialog(self._iface.mainWindow(), title, proposed, "PDF (*.pdf)")
        question.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        question.setDefaultSuffix("pdf")
        question.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        question.fileSelected.connect(self._export_to)
        question.open()

    def _export_to(self, text: str) -> None:
        path = Path(text)
        self._open_pack(path if path.suffix == ".pdf" else unused(path.with_name(f"{path.name}.pdf")))

    def _open_pack(self, path: Path) -> None:
        values, fit, unfit = history.pack_inputs()
        bar = self._show("report", values, path).messageBar()
        if "INPUT" not in values:
            bar.pushMessage(tr("This project has no risk layer yet. Press Run in the panel first."), _WARNING, 0)
        if fit:
            bar.pushMessage(tr("In the pack: {}.").format(", ".join(fit)), Qgis.MessageLevel.Info, 0)
        if unfit:
            bar.pushMessage(tr("Left out, as not of this risk layer: {}.").format(", ".join(unfit)), _WARNING, 0)

    def _show(self, name: str, values: dict[str, Any], path: Path) -> Any:
        dialog = _Dialog(self._iface, name, values, path)
        self._open = [each for each in self._open if not sip.isdeleted(each.window)] + [dialog]
        return dialog.window

    def close_all(self) -> None:
        """Close the dialogs, and cancel their runs."""
        for dialog in self._open:
            if not sip.isdeleted(dialog.window):
                dialog.window.cancelButton().click()
                dialog.window.close()


class _Dialog:
    """One dialog, whose every run goes to a new file unless the user chooses another."""

    def __init__(self, iface: Any, name: str, values: dict[str, Any], path: Path) -> None:
        from qgis import processing

        self._iface, self._path = iface, path
        self._algorithm = algorithm_named(name)
        self._known = set(QgsProject.instance().mapLayers())
        given = {**values, **destinations(self._algorithm, path)}
        self.window = processing.createAlgorithmDialog(self._algorithm.id(), given)
        self.window.algorithmFinished.connect(self._finished)
        self.window.show()

    def _finished(self, succeeded: bool, results: dict[str, Any]) -> None:
        if not succeeded:
            return
        main = file_of(str(results["OUTPUT"]))
        self._gather(results, main.stem if main.is_file() else self._algorithm.displayName())
        proposed = {name for name, value in results.items() if is_named_after(str(value), self._path)}
        if "OUTPUT" in proposed and main.suffix == ".gpkg":
            self.window.setInfo(whereabouts(main))
        self._path = new_file(self._algorithm.name()) if self._path.suffix == ".gpkg" else unused(self._path)
        following = destinations(self._algorithm, self._path)
        self.window.setParameters({name: place for name, place in following.items() if name in proposed})
        for pdf in (Path(value) for value in map(str, results.values()) if value.lower().endswith(".pdf")):
            for bar in (self.window.messageBar(), self._iface.messageBar()):
                offer_to_open(bar, pdf)

    def _gather(self, results: dict[str, Any], title: str) -> None:
        """QGIS puts a run's layers beside the active one, which may be in the group of another run."""
        project = QgsProject.instance()
        new = [layer for key, layer in project.mapLayers().items() if key not in self._known]
        outputs = {
            name: layer for name, value in results.items() for layer in new if value in (layer.id(), layer.source())
        }
        if "ISSUES" in outputs and not outputs["ISSUES"].featureCount():
            project.removeMapLayer(outputs.pop("ISSUES"))
        layers = []
        for definition in self._algorithm.destinationParameterDefinitions():
            if (layer := outputs.get(definition.name())) is not None:
                layers.append(layer)
                if is_named_after(layer.source(), self._path):
                    layer.setName(definition.description())
        if layers:
            show_run(title, layers)
        self._known = set(project.mapLayers())


def offer_to_open(bar: Any, path: Path) -> None:
    """Say in a message bar that a PDF is there, with a button that opens it."""
    message, button = bar.createMessage(tr("Saved"), path.name), QPushButton(tr("Open the PDF"))
    button.setToolTip(str(path))
    button.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))))
    message.layout().addWidget(button)
    bar.pushWidget(message, Qgis.MessageLevel.Success, 0)

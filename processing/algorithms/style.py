"""The algorithm `style`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingOutputVectorLayer, QgsProcessingParameterVectorLayer

from ...core.base.errors import InputError
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, POINTS

if TYPE_CHECKING:
    from ..run import Run


class ApplyStyle(Algorithm):
    """Gives a scored layer its risk style again, such as after a copy or an export.

    The legend's words come from the layer's run record, or else from the shipped model of its method.
    Only the layer in the project changes, not its file.
    """

    ID, TITLE, GROUP = "style", "Apply the risk style", "review"

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def define(self, form: Form) -> None:
        form.add(
            QgsProcessingParameterVectorLayer("INPUT", "Scored layer", [LINES, POINTS]),
            "The output of Assess or Score.",
        )
        form.model()
        form.file_output("STYLE_FILE", "Style file", "The style as a QML file.", "QML (*.qml)", by_default=False)
        self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT", "Styled layer"))

    def execute(self, run: Run) -> None:
        from ..io.dressing import dress, style_text
        from ..io.writing import Table
        from ..styles.risk import risk_style

        (scored, model, record), layer = run.inputs.scored(), run.inputs.map_layer("INPUT")
        if not layer.isSpatial():
            raise InputError(f'Layer "{scored.name}" has no geometry. Choose a layer that can be drawn on a map.')
        dress(layer, risk_style(model), record, Table(scored).aliased)
        layer.triggerRepaint()
        layer.emitStyleChanged()
        if run.wants("STYLE_FILE"):
            run.outputs.staged("STYLE_FILE").write_text(style_text(layer), "utf-8")
        run.result.values["OUTPUT"] = layer.id()

"""The algorithm `exportmodel`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...core.base.options import METHODS
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, POINTS

if TYPE_CHECKING:
    from ..run import Run


class ExportModel(Algorithm):
    """Writes a shipped model as a commented file to edit, and a table for the data that it needs.

    The table has a row for each segment or section, and a note of units and allowed values under its header.
    Fill it in a spreadsheet, and give it to Assess or Score under "Chainage or data tables".
    """

    ID, TITLE, GROUP = "exportmodel", "Export a model", "models"

    def define(self, form: Form) -> None:
        form.choice("METHOD", "Model", "Whose model to write, with the event tree of the product.", METHODS)
        form.product()
        form.flag(
            "PLANNING",
            "Planning rules instead",
            "Writes the rules for setbacks, class location, consequence areas and criteria.",
        )
        form.flag("WORDS", "Product words instead", "Writes the table of words for a product field.", optional=True)
        form.model()
        form.source(
            "INPUT", "Segments", "They give the table its rows, and any values that they have already.", LINES, POINTS
        )
        form.advanced.field("SECTION_FIELD", "Section field", "Gives a row for each section, not for each segment.")
        form.file_output("OUTPUT", "Model file", "The model, with its comments and sources.", "YAML (*.yaml)")
        form.sink("TABLE", "Data to collect", "The table to fill in. Save it as .xlsx or .csv.")
        form.sink("GUIDE", "Field guide", "Each field's meaning, unit and allowed values.", by_default=False)

    def execute(self, run: Run) -> None:
        from ...core.jobs.export_model import export_words, exportmodel

        inputs, path = run.inputs, run.outputs.staged("OUTPUT")
        if inputs.flag("WORDS"):
            run.do(export_words, path)
        elif inputs.flag("PLANNING"):
            run.do(exportmodel, path, None)
        else:
            run.do(exportmodel, path, inputs.model(), inputs.optional("INPUT"), inputs.text("SECTION_FIELD"))

"""The algorithm `example`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingParameterFolderDestination,
)

from ...core.base.options import EXAMPLE_CRS
from ..base import Algorithm
from ..form import Form

if TYPE_CHECKING:
    from ..run import Run


class MakeExample(Algorithm):
    """Writes a made-up place to try the plugin on.

    It has 40 km of gas line past a coast, a river, a town and villages, with indicators for all six methods.
    example.gpkg holds the pipeline, buildings, sites, roads, a railway, water, unstable ground, soil, incidents and
    a proposed development; population.tif holds people in cells of 100 m.

    For spills it has an oil line with valves, streams, the sea and receptors, and the heights in dem.tif.
    For inspections it has run_2017.csv, run_2024.csv and markers.csv.
    """

    ID, TITLE, GROUP = "example", "Make the example data", "assess"

    def define(self, form: Form) -> None:
        form.add(
            QgsProcessingParameterFolderDestination("OUTPUT", "Folder"),
            "Where the example's files are written.",
        )

    def prepareAlgorithm(
        self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> bool:
        # A CRS that is first made on the run's thread goes blank in the loaded layers when that thread ends.
        QgsCoordinateReferenceSystem(EXAMPLE_CRS)
        return super().prepareAlgorithm(parameters, context, feedback)

    def execute(self, run: Run) -> None:
        from ...core.data.record import run_record
        from ...core.jobs.example import example
        from ..io import geopackage
        from ..io.dressing import style_for
        from ..io.writing import Table
        from ..styles.backdrop import EXAMPLE_STYLES

        folder = run.outputs.staged("OUTPUT")
        result = run.do(example, folder)
        path, record = folder / "example.gpkg", run_record(self.ID, {}, run.issues)
        for name, layer in result.outputs.items():
            table = Table(layer)
            geopackage.write_table(table, path, name, run.progress.part(0.8, 0.8))
            geopackage.annotate(path, name, record, style_for(table, EXAMPLE_STYLES.get(name), record))

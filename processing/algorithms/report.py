"""The algorithm `report`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingParameterFolderDestination, QgsProject, QgsVectorLayer

from ...core.base.errors import InputError
from ..base import Algorithm
from ..form import Form
from ..parameters import LINES, MAP_LAYERS, POINTS, POLYGONS, SHAPES, TABLE

if TYPE_CHECKING:
    from ...core.base.progress import Progress
    from ...core.data.record import Record
    from ..report.flow import Design
    from ..report.pack import Pack
    from ..run import Run

PAPERS = ("A4", "A3", "Letter")


class Report(Algorithm):
    """Exports a pack for an integrity review from the scored segments of any method.

    Its first page concludes in sentences, beside an overview map. Then come the hot spots, with a page for each of
    the worst; FN curves, planning findings, changes and measures if you give them; the method's own picture, the event
    tree, alignment sheets, and the inputs and assumptions of the run.
    No background is fetched: choose your own layers.

    The pages are a QGIS layout. Open it from the exported project, or add it to this one, to edit it.
    """

    ID, TITLE, GROUP = "report", "Review pack", "review"
    NEEDS = ("matplotlib", "contourpy")

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def define(self, form: Form) -> None:
        form.segments("Scored segments", "The output of Assess or Score.")
        form.text("TITLE", "Title", "On the first page, and in every title block.", "Pipeline risk review")
        form.choice("PAPER", "Paper", "Pages are landscape.", PAPERS)
        form.choice("UNITS", "Units", "Of every amount, also in the inputs and assumptions.", ("metric", "US"))
        form.layers(
            "BACKGROUND",
            "Background layers",
            "Drawn under the routes in their own styles, the first on top. A file with no saved style is grey.",
            MAP_LAYERS,
        )
        more = form.advanced
        more.number(
            "SHEET_LENGTH",
            "Sheet length (m)",
            "The chainage on one alignment sheet. It follows from the routes' length unless it is given.",
        )
        more.number(
            "MIN_LEVEL", "Lowest level for sheets", "Only sheets with a segment at this risk level or above are made."
        )
        more.flag("NO_SHEETS", "Leave out the alignment sheets", "For a short pack of a whole network.")
        more.source("BREACHES", "Setback breaches", "The output of Setback.", SHAPES)
        more.source("AREAS", "Consequence areas", "The output of Consequence areas.", LINES)
        more.source("CLASSES", "Class location", "The output of Class location, made with the same route field.", LINES)
        form.source("CURVES", "FN curves", "The curves of Societal risk. Without them the pack has no FN curve.", TABLE)
        more.source("INSPECTION", "Metal loss", "The output of In-line inspection, with the same route field.", POINTS)
        form.source("PLACES", "Places", "Towns or districts. The nearest one names a hot spot.", POINTS, POLYGONS)
        more.field("PLACE_FIELD", "Place name field", 'By default a field such as "name".', "PLACES")
        more.field("NAME_FIELD", "Line name field", 'By default a field such as "name", or else the route.')
        more.number("HOT_SPOT_PAGES", "Hot spot pages", "So many of the worst get a page each.", 3, optional=True)
        more.source("CHANGES", "Changes", "The output of Compare runs, from an earlier run to this one.", TABLE)
        more.source("MEASURES", "Measures", "The output of Prioritise measures on these segments.", TABLE)
        more.source("SPILL", "Spills", "The segments of Follow a liquid spill, made with the same route field.", LINES)
        more.source("AFFECTED", "Receptors affected", "The table of the same run.", TABLE)
        for role in ("Prepared", "Checked", "Approved"):
            more.text(f"{role.upper()}_BY", f"{role} by", "A name for the approval block.")
        more.text("CRITERION", "FN criterion", "The lines on the FN chart.", "Dutch")
        more.file("MODEL", "Model file", "Needed only if the layer has lost its run record.")
        form.rules()
        for kind in ("overview", "sheet"):
            more.file(
                f"{kind.upper()}_TEMPLATE",
                f"Template for the {kind}",
                "A one-page layout whose items have the ids of the shipped one.",
                "Layout templates (*.qpt)",
            )
        more.flag(
            "ADD_LAYOUT",
            "Add the layout to this project",
            "To edit it in the layout designer. Its layers are saved in a new GeoPackage.",
        )
        form.file_output("OUTPUT", "Review pack", "The pack.", "PDF (*.pdf)")
        form.file_output(
            "WORKBOOK",
            "Workbook",
            "Segments, stretches, scenarios, assumptions and the model.",
            "Excel (*.xlsx)",
            False,
        )
        form.file_output(
            "PROJECT",
            "QGIS project",
            "With a GeoPackage beside it. It opens styled without the plugin.",
            "QGIS project (*.qgz)",
            False,
        )
        form.file_output(
            "HTML",
            "Web page",
            "One offline file with a map to click, for readers without QGIS.",
            "HTML (*.html)",
            False,
        )
        for name, title, help_ in (
            ("PAGES", "Pages as PNG", "A picture of each page."),
            ("TEMPLATES", "Templates", "overview.qpt and sheet.qpt, to edit."),
        ):
            form.add(QgsProcessingParameterFolderDestination(name, title, optional=True, createByDefault=False), help_)

    def execute(self, run: Run) -> None:
        from ..report import editable, export
        from ..report.document import PAPERS as SIZES
        from ..report.flow import Design
        from ..report.maps import read_template
        from ..report.web.page import write_web_page
        from ..styles.backdrop import saved_or_grey

        if run.wants("PROJECT"):
            run.outputs.claim("PROJECT", editable.project_data(run.outputs.final("PROJECT")))
        paths = {kind: run.inputs.text(f"{kind.upper()}_TEMPLATE") for kind in ("overview", "sheet")}
        design = Design(
            SIZES[PAPERS[run.inputs.index("PAPER")]],
            {kind: read_template(path) for kind, path in paths.items() if path},
        )
        pack, backdrop = self._pack(run), run.inputs.map_layers("BACKGROUND")
        for layer in backdrop:
            if run.context.temporaryLayerStore().mapLayer(layer.id()) is not None and layer.providerType() != "memory":
                saved_or_grey(layer)  # Processing opens a path without its style
        steps = ["layout", "OUTPUT", *filter(run.wants, ("PAGES", "WORKBOOK", "HTML", "PROJECT"))]
        stage = {
            name: run.progress.part(0.2, 1).part(i / len(steps), (i + 1) / len(steps)) for i, name in enumerate(steps)
        }
        project = QgsProject()
        try:
            copies = project.addMapLayers([layer.clone() for layer in backdrop])
            layout = export.add_layout(pack, design, project, export.memory_layers(pack), copies, stage["layout"])
            export.write_pdf(layout, design.paper, run.outputs.staged("OUTPUT"), stage["OUTPUT"])
            run.say(
                f"{layout.pageCollection().pageCount()} pages, "
                f"of which {len(pack.plan.sheets) if pack.plan else 0} are alignment sheets."
            )
            if run.wants("PAGES"):
                export.write_pages(layout, run.outputs.staged("PAGES"), stage["PAGES"])
        finally:
            project.clear()
        if run.wants("WORKBOOK"):
            export.write_workbook(pack, run.outputs.staged("WORKBOOK"), stage["WORKBOOK"])
        if run.wants("HTML"):
            write_web_page(pack, backdrop, run.outputs.staged("HTML"), stage["HTML"])
        if run.wants("TEMPLATES"):
            export.write_templates(design.paper, run.outputs.staged("TEMPLATES"))
        if run.wants("PROJECT"):
            vectors = [layer for layer in backdrop if isinstance(layer, QgsVectorLayer)]
            if len(vectors) < len(backdrop):
                run.say("The project holds copies of the vector backgrounds only. Add the others to it yourself.")
            editable.write_project(
                pack,
                design,
                [(run.inputs.whole(layer), layer) for layer in vectors],
                run.outputs.staged("PROJECT"),
                stage["PROJECT"],
            )
        if run.inputs.flag("ADD_LAYOUT") and run.context.project() is not None:
            self._add_layout(run, pack, design, backdrop)

    def _add_layout(self, run: Run, pack: Pack, design: Design, backdrop: list[Any]) -> None:
        from ..report import editable

        project = run.context.project()
        data = editable.free_data_path(project, run.outputs.final("OUTPUT"))
        editable.store_layers(pack, run.outputs.staged_extra(data), run.progress.part(1, 1))
        run.outputs.afterwards(lambda: editable.join_project(pack, design, project, data, backdrop))
        run.say(f'The layout\'s layers are saved in "{data}". Keep that file with the project.')

    def _pack(self, run: Run) -> Pack:
        from ...core.geo.ground import WGS84, local_crs, transform
        from ...core.jobs.review import (
            EXTRAS,
            as_drawn,
            check_belonging,
            extras_by_role,
            further_sources,
            sheet_lengths,
        )
        from ...core.jobs.steps import cited_criterion
        from ...core.studies.naming import Places
        from ...core.studies.sheets import SheetPlan
        from ..io.provenance import record_of
        from ..report.contents import add_map_layers
        from ..report.front import SIGNERS
        from ..report.pack import NO_CURVES, UNITS, Pack

        inputs = run.inputs
        (scored, model, record), rules = inputs.scored(), inputs.rules()
        criterion = cited_criterion(rules, inputs.text("CRITERION") or "")
        run.result.sources = rules.sources(criterion[0].name)
        if scored.wkb is None:
            raise InputError(f'Layer "{scored.name}" has no geometry. Choose a layer that can be drawn on a map.')
        units, lowest = UNITS[inputs.index("UNITS")], inputs.amount("MIN_LEVEL")
        lengths = sheet_lengths(inputs.number("SHEET_LENGTH"), [size * units.long_m for size in units.sheet_lengths])
        title, with_sheets = inputs.text("TITLE") or "Pipeline risk review", not inputs.flag("NO_SHEETS")
        extras = extras_by_role(scored, {name: inputs.optional(name) for name in EXTRAS})
        records = {role: record_of(inputs.map_layer(name)) for name, (role, *_) in EXTRAS.items() if role in extras}
        curve_steps = self._curve_steps(run, records["curves"]) if "curves" in extras else []
        places, place_field = inputs.optional("PLACES"), inputs.text("PLACE_FIELD")
        name_field, spot_pages = inputs.text("NAME_FIELD"), int(inputs.amount("HOT_SPOT_PAGES"))

        def work(progress: Progress) -> Pack:
            check_belonging(scored, extras, records)
            segments = as_drawn(scored, run.issues)
            placed = replace(segments.layer, crs=scored.crs)
            crs = local_crs(segments.lines.xyz)
            x, y = transform(WGS84, crs, segments.lines.lon, segments.lines.lat)
            plan = SheetPlan(segments, lengths, lowest) if with_sheets and segments.lines.lengths.any() else None
            pack = Pack(title, placed, model, record, units, *criterion, crs, x + 1j * y, plan, extras, curve_steps)
            pack.name_field, pack.spot_pages = name_field, spot_pages
            pack.places = None if places is None else Places.of(places, place_field, run.issues)
            add_map_layers(pack, segments, progress)
            return pack

        pack = run.compute(work, 0, 0.14)
        pack.signers = {role: inputs.text(f"{role.upper()}_BY") or "" for role in SIGNERS}
        if inspected := records.get("inspection"):
            pack.inspection_steps = [step for step in inspected["steps"] if step["algorithm"] == "inspection"]
        if spilled := records.get("spill"):
            pack.spill_steps = [step for step in spilled["steps"] if step["algorithm"] == "spill"]
        pack.further_sources = further_sources(records, run.result.sources)
        if pack.lacks_curves:
            run.say(NO_CURVES)
        return pack

    def _curve_steps(self, run: Run, record: Record | None) -> list[dict[str, Any]]:
        """How the curves were made. Which kilometre is the worst depends on the criterion, so it must be the pack's."""
        steps = [step for step in (record["steps"] if record else []) if step["algorithm"] == "fncurve"]
        own = run.inputs.text("CRITERION") or ""
        for theirs in (step["settings"].get("CRITERION", own) for step in steps):
            if theirs.strip().casefold() != own.strip().casefold():
                run.feedback.pushWarning(
                    f'The FN curves were made for the criterion "{theirs}", but are drawn against "{own}", '
                    f'for which another kilometre may be the worst. Set the FN criterion to "{theirs}".'
                )
        return steps

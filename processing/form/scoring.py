"""Parameters: the model, the rules, and the outputs that algorithms share."""

from __future__ import annotations

from ...core.base import options
from ..parameters import POINTS, SHAPES, Parameters


class ScoringForm(Parameters):
    """A part of `Form`."""

    def issues(self) -> None:
        self.sink("ISSUES", "Issues", "Whatever was skipped, repaired or assumed, with its place.", POINTS)

    def model(self) -> None:
        self.advanced.file(
            "MODEL",
            "Model file",
            'A YAML file, such as an edited one from "Export a model". The shipped model is the default.',
        )

    def method(self) -> None:
        """The method group of the public interface."""
        self.choice(
            "METHOD",
            "Method",
            "qra needs only people and a pipe size. The last four need indicator fields.",
            options.METHODS,
        )
        self.model()
        self.section()

    def section(self) -> None:
        self.advanced.field(
            "SECTION_FIELD", "Section field", "Names the sections that are judged whole. The route is the default."
        )

    def rules(self) -> None:
        self.advanced.file(
            "RULES", "Rules file", 'Edited planning rules from "Export a model". The shipped ones are the default.'
        )

    def scores(self) -> None:
        """The outputs of a scoring run."""
        self.sink("OUTPUT", "Risk", "The segments, scored and styled by risk level.", SHAPES)
        self.sink("SCENARIOS", "Scenarios", "For each route and scenario: its path, probability and frequency.")
        self.sink("SUMMARY", "Summary", "A row for each route, and a last one for all.")
        self.sink(
            "DETAILS",
            "Method details",
            "The method's own table: sections, causes, criteria, or the risk matrix.",
            by_default=False,
        )
        self.issues()

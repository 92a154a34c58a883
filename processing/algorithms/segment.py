"""The algorithm `segment`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form
from ..parameters import LINES

if TYPE_CHECKING:
    from ..run import Run


class Segment(Algorithm):
    """Joins pipeline pieces into routes, measures their chainage in ground metres, and cuts them.

    Lines are joined where exactly two ends meet. Gaps, branches and duplicates are listed.
    Cuts fall on every multiple of the length, and wherever the source feature, a polygon or a table row changes.
    """

    ID, TITLE, GROUP = "segment", "Segment", "assess"

    def define(self, form: Form) -> None:
        form.routes()
        form.segment_length()
        form.conditions()
        form.sink("OUTPUT", "Segments", "Segments with their route, chainage and attributes.", LINES)
        form.issues()

    def execute(self, run: Run) -> None:
        from ...core.jobs.segment import segment

        run.do(segment, run.inputs.cutting())

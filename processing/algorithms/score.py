"""The algorithm `score`."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..base import Algorithm
from ..form import Form

if TYPE_CHECKING:
    from ..run import Run


class Score(Algorithm):
    """Scores segments by one of six methods, and styles them by risk level.

    qra and cask read the people that Exposure attached, so a change of pipe or model needs no new count.
    kent, topsis, fuzzy and interval read indicator fields; "Export a model" lists them. interval also rates
    maintenance sites as points.

    Unknown inputs take a stated assumption. score_lo and score_hi bound the score, and the line is dashed
    where its level is in doubt.
    """

    ID, TITLE, GROUP = "score", "Score", "assess"

    def define(self, form: Form) -> None:
        form.segments()
        form.tables()
        form.measure_unit()
        form.pipe()
        form.method()
        form.scores()

    def execute(self, run: Run) -> None:
        from ...core.jobs.score import score
        from ..styles.risk import risk_style

        inputs = run.inputs
        model, section = inputs.model(), inputs.text("SECTION_FIELD")
        run.do(score, inputs.main(), inputs.tables(), inputs.measure_unit(), inputs.pipe(), model, section)
        run.style(OUTPUT=risk_style(model))

"""The reviewer's question: what changed since an earlier run?"""

from __future__ import annotations

from typing import Any

from ..processing.parameters import tr
from .question import Question, answer_of
from .risk_layers import RiskLayerBox
from .widgets import button


class ChangePage(Question):
    """Runs `compare` on two risk layers."""

    def __init__(self) -> None:
        super().__init__("Add the earlier risk layer to the project, if it is not there yet, and choose it.")
        self.earlier, self.later = RiskLayerBox(1), RiskLayerBox()
        self.rows.addRow(tr("Earlier"), self.earlier)
        self.rows.addRow(tr("Now"), self.later)
        self.add_buttons(button("Compare", self._compare, "compare"))

    def values(self) -> dict[str, Any]:
        """The parameters of `compare`. With one layer only, that is there to be scored by several methods."""
        for box in (self.earlier, self.later):
            box.refresh()
        ids = list(dict.fromkeys(filter(None, (self.earlier.currentData(), self.later.currentData()))))
        return {"INPUT": ids[0], "LAYERS": ids[1:]} if ids else {}

    def _compare(self) -> None:
        values = self.values()
        if not values.get("LAYERS"):
            self.text.setPlainText(tr("Choose two different risk layers. Add an earlier one to the project first."))
            return
        self.ask("compare", values, lambda job, *_: answer_of(job, tr("What changed")))

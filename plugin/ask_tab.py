"""The questions that people bring."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtWidgets import QTabWidget

from ..processing.parameters import tr
from . import history
from .change_page import ChangePage
from .dialogs import Dialogs
from .measure_page import MeasurePage
from .run_form import RunForm
from .site_page import SitePage
from .spill_page import SpillPage


class AskTab(QTabWidget):
    """A page each for the planner, the engineer and the reviewer, and one for a spill."""

    def __init__(self, iface: Any, form: RunForm, dialogs: Dialogs) -> None:
        super().__init__()
        self._form, self._dialogs = form, dialogs
        self.site, self.measure, self.change = SitePage(iface, form), MeasurePage(iface, self.open_dialog), ChangePage()
        self.spill = SpillPage(iface, form)
        self._pages = self.site, self.measure, self.change, self.spill
        for page, title in zip(self._pages, ("Build here?", "What if?", "What changed?", "Spill")):
            self.addTab(page, tr(title))

    def open_dialog(self, name: str) -> None:
        """Show an algorithm's dialog. One that answers a question starts from its page."""
        if name == "sitecheck":
            # A drawn outline is in no layer of the project, so a dialog cannot offer it.
            self._dialogs.open(name, {**self.site.values(), "DEVELOPMENT": None})
        elif name in ("whatif", "prioritise"):
            self._dialogs.open(name, {**self.measure.values(), "COSTS": history.filled_costs()})
        elif name == "compare":
            self._dialogs.open(name, {**self._form.parameters(), "INPUT": None, **self.change.values()})
        elif name in ("spill", "valves"):
            self._dialogs.open(name, self.spill.values())
        else:
            self._dialogs.open(name)

    def close_down(self) -> None:
        for page in self._pages:
            page.close_down()

"""The menu, the toolbar and the dock."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..processing import dependencies
from ..processing.base import icon_path
from ..processing.installing import SetupError
from ..processing.labels import Labels
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from .install_dialog import InstallDialog

NAME = "Pipeline Risk"
#: In groups: assessing, the three questions, planning, spills, inspection, and the pack.
_IN_MENU = (
    *("assess", "checkinputs"),
    *("sitecheck", "whatif", "prioritise", "compare"),
    *("setback", "classlocation", "hca", "individualrisk", "fncurve", "footprint"),
    *("spill", "valves", "inspection"),
    "report",
)


class Desktop:
    """Adds the plugin to the main window. The panel is built when it is first needed."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.panel: Any = None
        self._install_dialog: InstallDialog | None = None
        Labels.shown = True
        self._toolbar = iface.addToolBar(NAME)
        self._toolbar.setObjectName("PipelineRiskToolbar")
        self.actions: dict[str, Any] = {}
        self._add("panel", tr("Pipeline Risk panel"), self.show_panel)
        self._add("example", tr("Load example"), self.load_example)
        for name in _IN_MENU:
            title = algorithm_named(name).displayName()
            self._add(name, f"{title}…", partial(self.open_dialog, name), name in ("assess", "report"))

    def _add(self, name: str, text: str, call: Callable[[], object], on_toolbar: bool = True) -> None:
        action = self.actions[name] = QAction(QIcon(icon_path(name)), text, self._iface.mainWindow())
        action.setObjectName(f"pipeline_risk_{name}")
        action.triggered.connect(lambda: call())
        self._iface.addPluginToMenu(f"&{NAME}", action)
        if on_toolbar:
            self._toolbar.addAction(action)

    def _ready(self, *packages: str) -> bool:
        """Build the panel, hidden. Without the packages that are needed, say how to install them."""
        try:
            dependencies.require(*dependencies.CORE, *packages)
        except SetupError as error:
            self._close_install_dialog()
            self._install_dialog = InstallDialog(error, self._iface.mainWindow())
            self._install_dialog.show()
            return False
        if self.panel is None:
            from .panel import Panel

            self.panel = Panel(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
            self.panel.hide()
        return True

    def _close_install_dialog(self) -> None:
        if self._install_dialog is not None and not sip.isdeleted(self._install_dialog):
            self._install_dialog.close()

    def show_panel(self) -> Any:
        """Show the panel, if it can be built."""
        if not self._ready():
            return None
        self.panel.setUserVisible(True)
        return self.panel

    def open_dialog(self, name: str) -> None:
        """Show an algorithm's dialog, with the panel's values."""
        if self._ready(*algorithm_named(name).NEEDS):
            self.panel.ask_tab.open_dialog(name)

    def load_example(self) -> None:
        if (panel := self.show_panel()) is not None:
            panel.run_tab.load_example()

    def remove(self) -> None:
        """Take everything out of the main window again."""
        Labels.shown = False
        self._close_install_dialog()
        for action in self.actions.values():
            self._iface.removePluginMenu(f"&{NAME}", action)
            sip.delete(action)
        if self.panel is not None:
            self.panel.close_down()
            self._iface.removeDockWidget(self.panel)
            sip.delete(self.panel)
        sip.delete(self._toolbar)

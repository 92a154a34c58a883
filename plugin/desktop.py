"""The menu, the toolbar and the dock."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..core.errors import InputError
from ..processing import dependencies
from ..processing.base import icon_path
from ..processing.parameters import tr
from .jobs import open_dialog

NAME = "Pipeline Risk"
_IN_MENU = ("assess", "checkinputs", "setback", "classlocation", "hca", "individualrisk", "fncurve", "report")


class Desktop:
    """Adds the plugin to the main window. The panel is built when it is first opened."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.panel: Any = None
        self._toolbar = iface.addToolBar(NAME)
        self._toolbar.setObjectName("PipelineRiskToolbar")
        self.actions: dict[str, Any] = {}
        self._add("panel", tr("Pipeline Risk panel"), self.show_panel)
        self._add("example", tr("Load example"), self.load_example)
        for name in _IN_MENU:
            title = QgsApplication.processingRegistry().algorithmById(f"pipelinerisk:{name}").displayName()
            self._add(name, f"{title}…", partial(open_dialog, name, {}), name in ("assess", "report"))

    def _add(self, name: str, text: str, call: Callable[[], object], on_toolbar: bool = True) -> None:
        action = self.actions[name] = QAction(QIcon(icon_path(name)), text, self._iface.mainWindow())
        action.setObjectName(f"pipeline_risk_{name}")
        action.triggered.connect(lambda: call())
        self._iface.addPluginToMenu(f"&{NAME}", action)
        if on_toolbar:
            self._toolbar.addAction(action)

    def show_panel(self) -> Any:
        """Show the panel; without the packages that it needs, say how to install them."""
        if self.panel is None:
            try:
                dependencies.require(*dependencies.CORE)
            except InputError as error:
                self._iface.messageBar().pushMessage(NAME, str(error), Qgis.MessageLevel.Critical, 0)
                return None
            from .panel import Panel

            self.panel = Panel(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        self.panel.setUserVisible(True)
        return self.panel

    def load_example(self) -> None:
        if (panel := self.show_panel()) is not None:
            panel.run_tab.load_example()

    def remove(self) -> None:
        """Take everything out of the main window again."""
        for action in self.actions.values():
            self._iface.removePluginMenu(f"&{NAME}", action)
            sip.delete(action)
        if self.panel is not None:
            self.panel.close_down()
            self._iface.removeDockWidget(self.panel)
            sip.delete(self.panel)
        sip.delete(self._toolbar)

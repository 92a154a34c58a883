"""The dock panel."""

from __future__ import annotations

from typing import Any

from qgis.gui import QgsDockWidget, QgsScrollArea
from qgis.PyQt.QtWidgets import QFrame, QTabWidget

from ..processing.parameters import tr
from .ask_tab import AskTab
from .inspect_tab import InspectTab
from .model_tab import ModelTab
from .run_tab import RunTab


class Panel(QgsDockWidget):
    """A guided run, a look into one segment, some questions, and the model editor."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Pipeline Risk", iface.mainWindow())
        self.setObjectName("PipelineRiskPanel")
        self.run_tab = RunTab(iface)
        self.inspect_tab = InspectTab(iface, self.run_tab.form)
        self.ask_tab = AskTab(iface, self.run_tab.form, self.run_tab.dialogs)
        self.model_tab = ModelTab(self.run_tab.form.widgets["INPUT"].currentLayer)
        self.tabs = QTabWidget()
        tabs = {"Run": self.run_tab, "Inspect": self.inspect_tab, "Ask": self.ask_tab, "Model": self.model_tab}
        for title, tab in tabs.items():
            area = QgsScrollArea()
            area.setWidgetResizable(True)
            area.setFrameShape(QFrame.Shape.NoFrame)
            area.setWidget(tab)
            self.tabs.addTab(area, tr(title))
        self.setWidget(self.tabs)
        self.setMinimumWidth(400)
        self.run_tab.scored.connect(self.inspect_tab.layers.setLayer)
        self.run_tab.example_shown.connect(self.ask_tab.spill.form.set_values)
        self.model_tab.saved.connect(self.run_tab.form.use_model)

    def close_down(self) -> None:
        """Let go of the map and of any run, before the plugin unloads."""
        self.run_tab.close_down()
        self.inspect_tab.close_down()
        self.ask_tab.close_down()

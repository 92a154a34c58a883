"""Inputs that the project keeps."""

from __future__ import annotations

import json
from typing import Any, ClassVar

from qgis.core import QgsProject
from qgis.gui import QgsMapLayerComboBox
from qgis.PyQt.QtWidgets import QWidget

from .history import SCOPE
from .widgets import set_value, value_of


class KeptForm(QWidget):
    """A form fills `widgets`, by the names of their parameters, and then calls `keep`."""

    #: Its entry in the project, and the widgets that hold the path of a file.
    KEY: ClassVar[str]
    FILES: ClassVar[tuple[str, ...]] = ()

    def __init__(self) -> None:
        super().__init__()
        # Before the layer boxes exist, so that this hears of a removal before they do.
        QgsProject.instance().layersWillBeRemoved.connect(self._let_go)
        self.widgets: dict[str, Any] = {}
        self._defaults: dict[str, Any] = {}

    def keep(self) -> None:
        """Take what the widgets hold as the defaults, and follow the project from here on."""
        self._defaults = self.values()
        self.restore()
        project = QgsProject.instance()
        project.cleared.connect(self.reset)
        project.readProject.connect(self.restore)
        project.writeProject.connect(self.remember)

    def _let_go(self, removed: list[str]) -> None:
        """Empty the box of a layer that is removed, which would otherwise take its neighbour in the list."""
        boxes = {name: box for name, box in self.widgets.items() if isinstance(box, QgsMapLayerComboBox)}
        self.set_values({name: None for name, box in boxes.items() if value_of(box) in removed})

    def values(self) -> dict[str, Any]:
        """What every widget holds; a layer by its id."""
        return {name: value_of(widget) for name, widget in self.widgets.items()}

    def set_values(self, values: dict[str, Any]) -> None:
        """Layers are set before their fields, in the order of the form."""
        for name, widget in self.widgets.items():
            if name in values:
                set_value(widget, values[name])

    def reset(self) -> None:
        """Go back to the defaults."""
        self.set_values(self._defaults)

    def remember(self) -> None:
        """Keep the settings in the project."""
        project, values = QgsProject.instance(), self.values()
        if values == self._defaults:
            project.removeEntry(SCOPE, self.KEY)
            return
        values |= {name: project.writePath(values[name]) for name in self.FILES if values[name]}
        project.writeEntry(SCOPE, self.KEY, json.dumps(values))

    def restore(self) -> None:
        """Take the project's settings."""
        project = QgsProject.instance()
        self.reset()
        if text := project.readEntry(SCOPE, self.KEY)[0]:
            values = json.loads(text)
            self.set_values(values | {name: project.readPath(values.get(name) or "") for name in self.FILES})
        else:
            self.propose()

    def propose(self) -> None:
        """Fill in what is plain in a project that has no settings."""

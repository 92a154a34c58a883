"""A widget for each kind of parameter, and the value that it holds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsProject
from qgis.gui import (
    QgsCollapsibleGroupBoxBasic,
    QgsDoubleSpinBox,
    QgsFieldComboBox,
    QgsFileWidget,
    QgsMapLayerComboBox,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QDesktopServices, QIcon
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QPushButton, QTextBrowser, QWidget

from ..processing.base import icon_path
from ..processing.parameters import tr
from .layers_box import LayersBox


class AnswerText(QTextBrowser):
    """Rich text whose links open outside QGIS."""

    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setOpenLinks(False)
        self.anchorClicked.connect(QDesktopServices.openUrl)


def narrow(box: Any) -> Any:
    """A combo box whose longest entry does not widen the panel."""
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(4)
    return box


def button(text: str, call: Callable[[], object], icon: str = "") -> QPushButton:
    """A push button. `icon` is the name of an algorithm."""
    made = QPushButton(QIcon(icon_path(icon)) if icon else QIcon(), tr(text))
    made.clicked.connect(lambda: call())
    return made


def form_layout(parent: QWidget | None = None) -> QFormLayout:
    """Rows that lie close together."""
    layout = QFormLayout(parent)
    layout.setVerticalSpacing(3)
    return layout


def folded(title: str, layout: Any) -> QgsCollapsibleGroupBoxBasic:
    """A group that starts closed."""
    group = QgsCollapsibleGroupBoxBasic(tr(title))
    group.setLayout(layout)
    group.setCollapsed(True)
    return group


def widget_for(definition: Any, kind: str = "") -> Any:
    """The widget of a parameter, or one of another `kind` for it."""
    kind, default = kind or definition.type(), definition.defaultValue()
    if kind == "source":
        widget = QgsMapLayerComboBox()
        widget.setAllowEmptyLayer(True)
        widget.setLayer(None)
    elif kind == "multilayer":
        widget = LayersBox()
    elif kind == "field":
        widget = QgsFieldComboBox()
        widget.setAllowEmptyFieldName(True)
    elif kind == "enum":
        widget = QComboBox()
        widget.addItems(definition.options())
    elif kind == "boolean":
        widget = QCheckBox(definition.description())
    elif kind == "number":
        widget = QgsDoubleSpinBox()
        widget.setRange(0, 1e6)
        widget.setSpecialValueText(tr("not set"))
        widget.setValue(default or 0)
    elif kind == "file":
        widget = QgsFileWidget()
        widget.setFilter(definition.fileFilter())
    else:
        widget = QLineEdit(default or "")
    widget.setToolTip(definition.help())
    return narrow(widget) if isinstance(widget, QComboBox) and kind != "enum" else widget


def value_of(widget: Any) -> Any:
    """What a widget holds: a layer by its id, and None if it is empty."""
    if isinstance(widget, QgsMapLayerComboBox):
        return None if widget.currentLayer() is None else widget.currentLayer().id()
    if isinstance(widget, LayersBox):
        return widget.chosen() or None
    if isinstance(widget, QgsFieldComboBox):
        return widget.currentField() or None
    if isinstance(widget, QComboBox):
        return widget.currentIndex()
    if isinstance(widget, QCheckBox):
        return widget.isChecked()
    if isinstance(widget, QgsDoubleSpinBox):
        return widget.value() or None
    return (widget.filePath() if isinstance(widget, QgsFileWidget) else widget.text()) or None


def set_value(widget: Any, value: Any) -> None:
    """The reverse of `value_of`."""
    if isinstance(widget, QgsMapLayerComboBox):
        widget.setLayer(QgsProject.instance().mapLayer(value or ""))
    elif isinstance(widget, LayersBox):
        widget.choose(value or [])
    elif isinstance(widget, QgsFieldComboBox):
        widget.setField(value or "")
    elif isinstance(widget, QComboBox):
        widget.setCurrentIndex(value)
    elif isinstance(widget, QCheckBox):
        widget.setChecked(bool(value))
    elif isinstance(widget, QgsDoubleSpinBox):
        widget.setValue(value or 0)
    else:
        (widget.setFilePath if isinstance(widget, QgsFileWidget) else widget.setText)(value or "")

"""The model editor: fields of the indicators, pairwise judgements, and the event tree."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from ..core.base.errors import InputError
from ..core.base.options import METHODS, PRODUCTS
from ..core.methods.draft import Draft
from ..core.methods.model import load_model
from ..core.methods.weights.ahp import CONSISTENT
from ..core.reading.editing import flow, plain
from ..processing.parameters import tr
from .widgets import narrow

_FILTER = "Models (*.yaml *.yml)"


def _cell(text: str, editable: bool = False) -> QTableWidgetItem:
    item = QTableWidgetItem(text)
    item.setToolTip(text.replace("<", "‹"))
    if not editable:
        item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    return item


def _fill(table: QTableWidget, header: list[str], rows: list[list[QTableWidgetItem]], fit: bool = False) -> None:
    table.blockSignals(True)
    table.clear()
    table.setColumnCount(len(header))
    table.setRowCount(len(rows))
    table.setHorizontalHeaderLabels(header)
    table.horizontalHeader().setSectionResizeMode(
        QHeaderView.ResizeMode.ResizeToContents if fit else QHeaderView.ResizeMode.Stretch
    )
    table.horizontalHeader().setMinimumSectionSize(28)
    table.verticalHeader().setVisible(fit)
    for i, row in enumerate(rows):
        for j, item in enumerate(row):
            table.setItem(i, j, item)
    table.blockSignals(False)


def _label() -> QLabel:
    label = QLabel()
    label.setWordWrap(True)
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


class ModelTab(QWidget):
    """Edits a `Draft`. `saved` gives the file and its method."""

    saved = pyqtSignal(str, str)

    def __init__(self, pipelines: Callable[[], Any]) -> None:
        super().__init__()
        self._pipelines = pipelines
        self.method, self.product, self.group = QComboBox(), narrow(QComboBox()), QComboBox()
        self.method.addItems(METHODS)
        self.product.addItems(PRODUCTS)
        self.fields, self.matrix, self.tree = QTableWidget(), QTableWidget(), QTableWidget()
        self.consistency, self.status = _label(), _label()
        open_button, self.save_button = QPushButton(tr("Open…")), QPushButton(tr("Save as…"))
        top, layout, weights = QHBoxLayout(), QVBoxLayout(self), QWidget()
        for widget in (self.method, self.product, open_button, self.save_button):
            top.addWidget(widget, int(widget is self.product))
        inner = QVBoxLayout(weights)
        for widget in (self.group, self.matrix, self.consistency):
            inner.addWidget(widget)
        self.pages = QTabWidget()
        for widget, title in ((self.fields, "Indicators"), (weights, "Judgements"), (self.tree, "Event tree")):
            self.pages.addTab(widget, tr(title))
        layout.addLayout(top)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self.status)

        for box in (self.method, self.product):
            box.currentIndexChanged.connect(lambda: self.open(None))
        self.group.currentIndexChanged.connect(self._show_matrix)
        self.matrix.cellChanged.connect(self._judged, Qt.ConnectionType.QueuedConnection)
        self.tree.cellChanged.connect(
            lambda row, _: self._edit(lambda: self.draft.set_branch(row, self.tree.item(row, 1).text()))
        )
        open_button.clicked.connect(self._ask_open)
        self.save_button.clicked.connect(self._ask_save)
        self.open(None)

    def _ask_open(self) -> None:
        if path := QFileDialog.getOpenFileName(self, tr("Open a model"), "", _FILTER)[0]:
            self.open(path)

    def _ask_save(self) -> None:
        if path := QFileDialog.getSaveFileName(self, tr("Save the model"), "model.yaml", _FILTER)[0]:
            self.save(path)

    def open(self, path: str | None) -> None:
        """Start from a file, or from the shipped model that is chosen."""
        try:
            self.draft = Draft(
                load_model(None if path else self.method.currentText(), self.product.currentText(), path)
            )
        except InputError as error:
            self.status.setText(str(error))
            return
        self._show_fields()
        self.group.clear()
        for node in self.draft.groups():
            self.group.addItem(node.name, node.key)
        rows = [
            [_cell("    " * depth + name), _cell(flow(plain(value)), True)]
            for depth, name, value in self.draft.branches()
        ]
        _fill(self.tree, [tr("Branch"), tr("Probability")], rows)
        for page, used in enumerate((self.fields.rowCount(), self.group.count())):
            self.pages.setTabEnabled(page, bool(used))
        self._edit(lambda: None)

    def _show_fields(self) -> None:
        indicators = self.draft.indicators()
        _fill(self.fields, [tr("Indicator"), tr("Field")], [[_cell(node.name)] for node, _ in indicators])
        for row, (node, field) in enumerate(indicators):
            box = QComboBox()
            box.setEditable(True)
            box.setCurrentText(field)
            box.setToolTip(node.scale.describe())
            box.currentTextChanged.connect(lambda text, key=node.key: self._bound(key, text.strip()))
            self.fields.setCellWidget(row, 1, box)
        self._offer_fields()

    def _offer_fields(self) -> None:
        """List the fields of the pipelines that the guided run has now."""
        layer = self._pipelines()
        for box in (self.fields.cellWidget(row, 1) for row in range(self.fields.rowCount())):
            text = box.currentText()
            box.blockSignals(True)
            box.clear()
            box.addItems([] if layer is None else layer.fields().names())
            box.setCurrentText(text)
            box.blockSignals(False)

    def showEvent(self, event: Any) -> None:
        self._offer_fields()

    def _bound(self, key: str, field: str) -> None:
        if field:
            self._edit(lambda: self.draft.bind(key, field))

    def _show_matrix(self) -> None:
        key = self.group.currentData()
        if key is None:
            return
        weights, names = (
            self.draft.weights(key),
            [part.name for node in self.draft.groups() if node.key == key for part in node.parts],
        )
        rows = [
            [_cell(name if len(name) < 20 else f"{name[:18]}…"), _cell(f"{weight:.3f}")]
            + [_cell(", ".join(cell) if isinstance(cell, list) else cell, i != j) for j, cell in enumerate(row)]
            for i, (name, weight, row) in enumerate(zip(names, weights.weight, self.draft.judgements(key)))
        ]
        _fill(
            self.matrix, [tr("Row over column"), tr("Weight"), *(str(i + 1) for i in range(len(names)))], rows, fit=True
        )
        verdict = tr("consistent") if weights.consistency_ratio <= CONSISTENT else tr("inconsistent")
        odd = f" {tr('Most at odds')}: {weights.disagreement}." if weights.disagreement else ""
        self.consistency.setText(f"{tr('Consistency ratio')} {weights.consistency_ratio:.3f}: {verdict}.{odd}")

    def _judged(self, row: int, column: int) -> None:
        self._edit(
            lambda: self.draft.judge(self.group.currentData(), row, column - 2, self.matrix.item(row, column).text())
        )
        self._show_matrix()

    def _edit(self, change: Callable[[], object]) -> None:
        """Make a change, and say whether the model can be used."""
        try:
            change()
            self.status.setText(f"{self.draft.model().name}: {tr('valid')}.")
            self.save_button.setEnabled(True)
        except InputError as error:
            self.status.setText(str(error))
            self.save_button.setEnabled(False)

    def save(self, path: str) -> None:
        """Write the model, and make it the one of the guided run."""
        try:
            method = self.draft.model().method_name
            Path(path).write_text(self.draft.text, "utf-8")
        except (InputError, OSError) as error:
            self.status.setText(str(error))
            return
        self.status.setText(f"{tr('Saved, and chosen for the next run')}: {Path(path).name}")
        self.saved.emit(path, method)

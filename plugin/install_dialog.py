"""The dialog that says how to install a missing package."""

from __future__ import annotations

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QApplication, QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QVBoxLayout, QWidget

from ..processing.installing import SetupError
from ..processing.parameters import tr


class InstallDialog(QDialog):
    """Shows the whole command, with a button that copies it."""

    def __init__(self, error: SetupError, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("PipelineRiskInstall")
        self.setWindowTitle(tr("Pipeline Risk needs a Python package"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        advice, self._command = QLabel(error.advice), QPlainTextEdit(error.command)
        advice.setTextFormat(Qt.TextFormat.PlainText)
        advice.setWordWrap(True)
        self._command.setReadOnly(True)
        self._command.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        self._copy = buttons.addButton(tr("Copy"), QDialogButtonBox.ButtonRole.ActionRole)
        self._copy.setDefault(True)
        self._copy.clicked.connect(self._to_clipboard)
        buttons.rejected.connect(self.close)
        layout = QVBoxLayout(self)
        for widget in (advice, self._command, buttons):
            layout.addWidget(widget)
        self.resize(720, 190)

    def _to_clipboard(self) -> None:
        QApplication.clipboard().setText(self._command.toPlainText())
        self._copy.setText(tr("Copied"))

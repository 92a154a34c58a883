"""What the pages of the Ask tab share: a few inputs above an answer."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QVBoxLayout, QWidget

from ..processing.parameters import tr
from .jobs import Job, Runner
from .legend import show_run
from .result_files import new_file
from .rich_text import headline, paragraphs, saved_in, small_print
from .widgets import AnswerText, button, form_layout


class Question(QWidget):
    """A page fills `rows`, and calls `ask`."""

    def __init__(self, hint: str) -> None:
        super().__init__()
        self.runner, self.rows, self.text = Runner(self), form_layout(), AnswerText()
        self.text.setPlaceholderText(tr(hint))
        self._running, self._progress = QWidget(), QProgressBar()
        running, layout = QHBoxLayout(self._running), QVBoxLayout(self)
        running.setContentsMargins(0, 0, 0, 0)
        running.addWidget(self._progress, 1)
        running.addWidget(button("Cancel", self.runner.cancel))
        layout.addLayout(self.rows)
        layout.addWidget(self.text, 1)
        layout.addWidget(self._running)
        self._show_state()
        self.runner.changed.connect(self._show_state)
        self.runner.failed.connect(self.text.setPlainText)
        self.runner.progressed.connect(self._progress.setValue)
        QgsProject.instance().cleared.connect(self.reset)

    def _show_state(self) -> None:
        self._running.setVisible(self.runner.job is not None)
        self._progress.reset()

    def add_buttons(self, *buttons: Any) -> None:
        row = QHBoxLayout()
        for each in buttons:
            row.addWidget(each)
        self.rows.addRow(row)

    def ask(self, name: str, values: dict[str, Any], in_words: Callable[[Job, Any, Path], str]) -> None:
        """Run an algorithm into a new file. `in_words` gets the job, its main layer and that file."""
        path = new_file(name)

        def answered(job: Job) -> None:
            layers = job.layers()
            show_run(path.stem, list(layers.values()))
            self.text.setHtml(in_words(job, layers["OUTPUT"], path) + saved_in(path))

        self.text.setPlainText(tr("Working…"))
        self.runner.start(name, values, answered, path)

    def reset(self) -> None:
        """Forget what belongs to a project."""
        self.text.clear()

    def close_down(self) -> None:
        self.runner.stop()


def answer_of(job: Job, title: str) -> str:
    """A run's ANSWER under a title, and the rest of its log in small print."""
    answer = job.results["ANSWER"]
    lines = [line for line in job.log if line in answer] or [answer]
    return headline(title) + paragraphs(lines) + small_print(line for line in job.log if line not in answer)

"""Running the algorithms from the desktop."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop

from ..processing.io.provenance import record_of, stamp
from ..processing.provider import algorithm_named


class _Log(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self.errors: list[str] = []

    def reportError(self, error: str, fatalError: bool = False) -> None:
        self.errors.append(error)


class Job:
    """One algorithm as a background task. `done` gets the job when it ends, however it ends."""

    def __init__(self, name: str, parameters: dict[str, Any], done: Callable[[Job], None]) -> None:
        self.feedback, self._context, self._done = _Log(), QgsProcessingContext(), done
        self._context.setProject(QgsProject.instance())
        self.results: dict[str, Any] = {}
        self.succeeded = False
        self.parameters = parameters
        self._task: Any = QgsProcessingAlgRunnerTask(algorithm_named(name), parameters, self._context, self.feedback)
        self._task.executed.connect(self._ended)
        QgsApplication.taskManager().addTask(self._task)

    def _ended(self, succeeded: bool, results: dict[str, Any]) -> None:
        self.succeeded, self.results, self._task = succeeded, results, None
        self._done(self)

    @property
    def error(self) -> str:
        return self.feedback.errors[-1] if self.feedback.errors else "The run was cancelled."

    def layer(self, output: str, name: str) -> QgsVectorLayer:
        """A saved result as a layer, with its stored style and record."""
        layer = QgsVectorLayer(self.results[output], name)
        if (record := record_of(layer)) is not None:
            stamp(layer, record)
        return layer

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def abandon(self) -> None:
        """Cancel, and wait: the task uses this object's context until it ends."""
        self._done = lambda job: None
        self.cancel()
        while self._task is not None:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)

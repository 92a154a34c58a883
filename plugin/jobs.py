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


def open_dialog(name: str, parameters: dict[str, Any]) -> Any:
    """Show an algorithm's own dialog with some values filled in."""
    from qgis import processing

    dialog = processing.createAlgorithmDialog(f"pipelinerisk:{name}", parameters)
    dialog.show()
    return dialog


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
        algorithm = QgsApplication.processingRegistry().algorithmById(f"pipelinerisk:{name}")
        self._task: Any = QgsProcessingAlgRunnerTask(algorithm, parameters, self._context, self.feedback)
        self._task.executed.connect(self._ended)
        QgsApplication.taskManager().addTask(self._task)

    def _ended(self, succeeded: bool, results: dict[str, Any]) -> None:
        self.succeeded, self.results, self._task = succeeded, results, None
        self._done(self)

    @property
    def error(self) -> str:
        return self.feedback.errors[-1] if self.feedback.errors else "The run was cancelled."

    def layer(self, output: str, name: str) -> QgsVectorLayer:
        """A result as a layer that the caller owns."""
        layer = self._context.takeResultLayer(self.results[output])
        layer = QgsVectorLayer(self.results[output]) if layer is None else layer
        layer.setName(name)
        return layer

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def abandon(self) -> None:
        """Cancel, and wait: the task uses this object's context until it ends."""
        self._done = lambda job: None
        self.cancel()
        while self._task is not None:
            QgsApplication.processEvents()

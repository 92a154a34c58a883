"""Running the algorithms from the desktop."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, QObject, pyqtSignal

from ..processing.io.provenance import record_of, stamp
from ..processing.parameters import tr
from ..processing.provider import algorithm_named
from .result_files import destinations


def taken_by(name: str, values: dict[str, Any]) -> dict[str, Any]:
    """Those of the panel's values that an algorithm takes. Without a choice of method, it takes only a qra model."""
    taken = {definition.name() for definition in algorithm_named(name).parameterDefinitions()}
    if "METHOD" not in taken and values.get("METHOD"):
        taken.discard("MODEL")
    if "CROSSING_WIDTH" not in taken:  # its roads are not those to cross, but the major ones
        taken.discard("ROADS")
    return {key: value for key, value in values.items() if key in taken}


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
        self.name, self.given = name, parameters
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

    def layers(self) -> dict[str, QgsVectorLayer]:
        """The main result and the others that have rows, named as the algorithm names them."""
        outputs = algorithm_named(self.name).destinationParameterDefinitions()
        sinks = [each for each in outputs if each.type() == "sink" and each.name() in self.results]
        layers = {each.name(): self.layer(each.name(), each.description()) for each in sinks}
        return {name: layer for name, layer in layers.items() if name == "OUTPUT" or layer.featureCount()}

    @property
    def log(self) -> list[str]:
        return self.feedback.textLog().strip().splitlines()

    @staticmethod
    def discard(path: Path) -> None:
        """Delete the file of a run that found nothing new."""
        with suppress(OSError):  # a file that stays does no harm
            path.unlink()

    def cancel(self) -> None:
        if self._task is not None:
            self._task.cancel()

    def abandon(self) -> None:
        """Cancel, and wait: the task uses this object's context until it ends."""
        self._done = lambda job: None
        self.cancel()
        while self._task is not None:
            QgsApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)


class Runner(QObject):
    """Runs one job at a time, and ends it when its project or one of its layers goes."""

    #: A job has started or ended.
    changed = pyqtSignal()
    failed = pyqtSignal(str)
    progressed = pyqtSignal(int)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.job: Job | None = None
        QgsProject.instance().cleared.connect(self.stop)
        QgsProject.instance().layersWillBeRemoved.connect(self._layers_removed)

    def start(self, name: str, values: dict[str, Any], then: Callable[[Job], None], path: Path | None = None) -> None:
        """Run an algorithm in place of any that is under way, with its usual outputs at `path`."""

        def ended(job: Job) -> None:
            self.job = None
            self.changed.emit()
            if job.succeeded:
                then(job)
            else:
                self.failed.emit(job.error)

        self.stop()
        outputs = destinations(algorithm_named(name), path) if path else {}
        self.job = Job(name, taken_by(name, {**outputs, **values}), ended)
        self.job.feedback.progressChanged.connect(self._progress_changed)
        self.changed.emit()

    def _progress_changed(self, percent: float) -> None:
        self.progressed.emit(int(percent))

    def cancel(self) -> None:
        if self.job is not None:
            self.job.cancel()

    def stop(self) -> None:
        """End the job without a word."""
        job, self.job = self.job, None
        if job is not None:
            job.abandon()
            self.changed.emit()

    def _layers_removed(self, removed: list[str]) -> None:
        given = [] if self.job is None else self.job.given.values()
        if any(each in removed for value in given for each in (value if isinstance(value, list) else [value])):
            self.stop()
            self.failed.emit(tr("The run was cancelled, since one of its layers was removed."))

"""One run of an algorithm: its inputs as `core` takes them, its progress, and its outputs."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingFeedback

from ..core.base.errors import Cancelled
from ..core.base.progress import Progress
from ..core.data.issues import Issues
from ..core.data.layer import Layer
from ..core.data.record import run_record
from ..core.jobs.work import Result, Work
from .dependencies import on_python_thread
from .io.inputs import Inputs
from .io.lookup import OpenLayers
from .io.outputs import Outputs
from .labels import Labels
from .styles.plain import Style, issue_style

if TYPE_CHECKING:
    from typing_extensions import Concatenate, ParamSpec

    P = ParamSpec("P")

T = TypeVar("T")

#: The shares of the progress bar at which reading and computing end.
_READ, _COMPUTED = 0.1, 0.75
#: Computing ends later where most of the writing is done meanwhile.
_STREAMED = 0.9
#: After a cancel, work that is inside one long call is left to end by itself. It touches nothing of QGIS.
_GRACE_S = 0.4


class _LabelledIssues(Issues):
    """Findings that name parameters as the user sees them."""

    def __init__(self, labels: Labels) -> None:
        super().__init__()
        self._labels = labels

    def add(
        self,
        kind: str,
        message: str,
        layer: Layer | str,
        row: int | None = None,
        name: str | None = None,
        at: tuple[float, float] | None = None,
    ) -> None:
        if name and isinstance(layer, Layer) and name not in layer.columns:
            name = self._labels.by_name.get(name, name)
        super().add(kind, self._labels.reword(message), layer, row, name, at)


class Run:
    """Nothing reaches its destination before `finish`, so a failed run leaves no output."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        given: OpenLayers,
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> None:
        self.algorithm, self.context, self.feedback = algorithm, context, feedback
        self._labels = Labels(algorithm)
        self.issues: Issues = _LabelledIssues(self._labels)
        self._share = 0.0
        self.progress = Progress(self._show, feedback.isCanceled)
        self.inputs = Inputs(algorithm, given, context, self.issues, self.progress.part(0, _READ))
        self.outputs = Outputs(algorithm, given.parameters, context, feedback)
        self.result = Result()
        self._styles: dict[str, Style] = {"ISSUES": issue_style}

    def __enter__(self) -> Run:
        try:
            self.outputs.prepare(self.inputs.origins())
        except BaseException:
            self.outputs.discard()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self.outputs.discard()

    def _show(self, share: float) -> None:
        if share >= min(self._share + 0.005, 1):
            self._share = share
            self.feedback.setProgress(100 * share)

    def compute(self, work: Callable[[Progress], T], start: float = 0.0, end: float = 1.0) -> T:
        """Run `core` on a Python thread, as the stage between two shares of all computing."""
        shares: list[float] = []
        cancelled_at: list[float] = []
        progress = Progress(shares.append, lambda: bool(cancelled_at)).part(_READ, self._computed).part(start, end)

        def waiting() -> None:
            self._show(shares[-1])
            if self.feedback.isCanceled():
                cancelled_at.append(time.monotonic())
                if cancelled_at[-1] - cancelled_at[0] > _GRACE_S:
                    raise Cancelled
            elif self.outputs.stream:
                self.outputs.stream.write_waiting(Progress(lambda _: self._show(shares[-1]), self.feedback.isCanceled))

        self.progress.check()
        progress.set(0)
        try:
            return on_python_thread(lambda: work(progress), waiting)
        finally:
            cancelled_at.append(time.monotonic())  # if writing failed, the job must stop too

    @property
    def _computed(self) -> float:
        return _STREAMED if self.outputs.stream else _COMPUTED

    def draw(self, name: str, write: Callable[[Path, Progress], None]) -> None:
        """Write an output with matplotlib. Its compiled parts crash on a reused Qt thread, as pyproj does."""
        path = self.outputs.staged(name)
        self.compute(lambda progress: write(path, progress), 1, 1)

    def wants(self, name: str) -> bool:
        """Whether an output was asked for."""
        return self.outputs.wants(name)

    def do(self, job: Callable[Concatenate[Work, P], Result], /, *arguments: P.args, **keywords: P.kwargs) -> Result:
        """Run the algorithm's job and write its log. `finish` writes the outputs that were asked for."""
        names = [definition.name() for definition in self.algorithm.destinationParameterDefinitions()]
        wanted = frozenset(filter(self.wants, names))
        work = Work(self.issues, wanted=wanted, stream=self.outputs.stream)
        self.result = self.compute(lambda progress: job(replace(work, progress=progress), *arguments, **keywords))
        for line in self.result.log:
            self.say(line)
        return self.result

    def style(self, **styles: Style) -> None:
        """Name the styles of vector outputs."""
        self._styles.update(styles)

    def say(self, text: str) -> None:
        """Write a line to the log."""
        self.feedback.pushInfo(self._labels.reword(text))

    def finish(self) -> dict[str, Any]:
        """Log the findings, write every output, and put them in place."""
        result, inputs = self.result, self.inputs
        if self.wants("ISSUES"):
            result.outputs["ISSUES"] = self.compute(lambda _: self.issues.as_layer(inputs.crs), 1)
        record = run_record(
            self.algorithm.name(), inputs.settings(), self.issues, result.model, result.sources, inputs.record
        )
        for line in self.issues.summary():
            self.feedback.pushWarning(line)
        for line in result.closing_lines(self.issues):
            self.say(line)
        layers = {name: layer for name, layer in result.outputs.items() if self.wants(name)}
        told = {name: self._labels.reword(value) for name, value in result.values.items() if isinstance(value, str)}
        written = self.outputs.finish(layers, self._styles, record, self.progress.part(self._computed, 1))
        return {**result.values, **told, **written}

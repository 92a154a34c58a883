"""What every job is given, and what it gives back."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any, Protocol

from ..base.progress import SILENT, Progress
from ..data.issues import Issues
from ..data.layer import Columns, Layer
from ..data.sources import Source
from ..methods.model import Model


class Stream(Protocol):
    """Takes the rows of OUTPUT a batch at a time, so that they are never all held."""

    def begin(self, sample: Layer) -> None:
        """Get ready for the fields and the geometry of a layer that has every kind of value to come."""

    def add(self, batch: Layer) -> None:
        """Take the next rows."""

    def end(self, late: Columns) -> None:
        """Replace some fields of all rows with values that had to wait for the last one."""


@dataclass(frozen=True)
class Work:
    """One run of a job: where its findings and its progress go, and the names of the outputs that are asked for."""

    issues: Issues = field(default_factory=Issues)
    progress: Progress = SILENT
    wanted: Collection[str] = ()
    #: A job that uses it leaves OUTPUT out of its result.
    stream: Stream | None = None

    def wants(self, *names: str) -> bool:
        """Whether any of some outputs is asked for."""
        return any(name in self.wanted for name in names)

    def stage(self, start: float, end: float = 1.0) -> Progress:
        """Begin the stage between two shares of the job. A cancelled job ends here."""
        self.progress.set(start)
        return self.progress.part(start, end)


@dataclass
class Result:
    """Outputs and values go by their public names. An output that nobody asked for is passed over."""

    outputs: dict[str, Layer] = field(default_factory=dict)
    values: dict[str, Any] = field(default_factory=dict)
    log: list[str] = field(default_factory=list)
    #: What the run record and the log cite.
    model: Model | None = None
    sources: list[Source] = field(default_factory=list)

    def closing_lines(self, issues: Issues) -> list[str]:
        """What the log ends with: the assumptions, and the defaults that nobody has checked."""
        lines = [f"Assumed: {line}" for line in issues.assumptions]
        cited = (*(self.model.sources if self.model else ()), *self.sources)
        if unchecked := [source.what for source in cited if source.unchecked]:
            lines.append(f"Unchecked defaults: {'; '.join(unchecked)}.")
        return lines

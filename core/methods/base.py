"""The interface of a scoring method."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

import numpy as np

from ..base.arrays import Array
from ..base.progress import Progress
from ..consequence.weather import DEFAULT_WEATHER, Weather
from ..data.issues import Issues
from ..data.layer import Columns, Layer
from ..people.profile import Profiles
from ..pipe.size import Pipe
from ..reading.spec import Spec
from ..risk.event_tree import EventTree, TreeInputs


@dataclass(frozen=True)
class Inputs:
    """What a method may read. Every array has a value for each row of the layer."""

    layer: Layer
    lengths: Array
    sections: Array
    #: The name of the product, or in a mixed network that of each row.
    product: str | Array
    pipe: Pipe
    tree: TreeInputs
    issues: Issues
    progress: Progress
    #: None if the layer has not been through exposure.
    profiles: Profiles | None
    weather: Weather = DEFAULT_WEATHER
    #: The fields that an earlier run left in the layer, and that the output does without.
    stale: tuple[str, ...] = ()
    #: Whether these are only some of the rows, and all of them have been through `Method.check`.
    is_batch: bool = False


@dataclass
class Scores:
    """A method's results. A row that cannot be scored has a NaN score."""

    score: Array
    low: Array
    high: Array
    level: Array
    #: The lowest and the highest level that the unknown inputs allow.
    level_low: Array
    level_high: Array
    cover: Array
    driver: Array
    columns: Columns = field(default_factory=dict)


class Swing(NamedTuple):
    """How far one input moves each row's score across its range, and where that input is known."""

    key: str
    name: str
    span: str
    swing: Array
    known: Array


class Wanted(NamedTuple):
    """A field that a model reads, for the data-collection table."""

    field: str
    meaning: str
    unit: str
    allowed: str


class Levels:
    """Names of the levels from 1 (lowest risk) up, and the scores that separate them."""

    def __init__(self, spec: Spec, safer_up: bool = False, by_score: bool = True) -> None:
        spec.allow("labels", *(["limits"] if by_score else []))
        self.labels = [item.text() for item in spec["labels"].items()]
        self.limits = spec["limits"].ascending() if by_score else np.empty(0)
        self.safer_up = safer_up
        if by_score and len(self.labels) != len(self.limits) + 1:
            raise spec["labels"].error(f"{len(self.limits) + 1} labels are needed, one for each level.")

    def of(self, score: Array) -> Array:
        """The level of each score. A score on a limit belongs to the range above it."""
        above = np.searchsorted(self.limits, score * (1 + 1e-12), "right")
        return np.where(np.isnan(score), np.nan, len(self.labels) - above if self.safer_up else above + 1)

    def ranges(self) -> list[str]:
        """The scores of each level in words; empty if levels do not follow from the score."""
        if not len(self.limits):
            return [""] * len(self.labels)
        ends = [
            f"{v:g}" if abs(v) >= 0.01 else np.format_float_scientific(v, 3, trim="-", exp_digits=1)
            for v in self.limits
        ]
        words = [f"below {ends[0]}", *(f"{a} to {b}" for a, b in zip(ends, ends[1:])), f"{ends[-1]} or more"]
        return words[::-1] if self.safer_up else words


class Method(ABC):
    """A pure function from columns and a model to score columns."""

    #: The top-level keys of its model file.
    KEYS: ClassVar[tuple[str, ...]]
    #: What `risk_score` means.
    SCORE: ClassVar[str]
    #: The product whose shipped event tree it needs, if it is tied to one.
    PRODUCT: ClassVar[str | None] = None

    levels: Levels
    #: Whether it cannot run without people and without the size of the pipe.
    needs_people = False
    needs_size = False
    #: Whether a row's score depends on the other rows of its section.
    by_section = False

    def __init__(self, spec: Spec, tree: EventTree) -> None:
        self.tree = tree

    @abstractmethod
    def score(self, inputs: Inputs) -> Scores:
        """Score every row."""

    @abstractmethod
    def swings(self, inputs: Inputs) -> Iterator[Swing]:
        """The sensitivity of the score to each input."""

    def reach(self, pipe: Pipe) -> float:
        """How far from the pipe it needs to know the people, in metres."""
        return 0.0

    def wanted(self) -> list[Wanted]:
        """The fields that it reads, beside those of the event tree."""
        return []

    def check(self, layer: Layer, product: str | Array, issues: Issues) -> None:  # noqa: B027
        """Refuse unusable attributes before any slow work."""

    def missing(self, layer: Layer, product: str | Array) -> dict[str, Array]:
        """The rows on which each indicator is unknown, of those that the exposure cannot supply."""
        return {}

    def aliases(self) -> dict[str, str]:
        """Readable names for result fields whose names come from the model."""
        return {}

    def details(self, scored: Layer) -> Layer | None:
        """The method's own table, from a layer that it has scored."""
        return None

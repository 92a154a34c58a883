"""What goes into a review pack, in the units that it is read in."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.base.arrays import Array
from ...core.data.issues import Issues
from ...core.data.layer import Layer
from ...core.data.record import Record
from ...core.data.sources import Source
from ...core.methods.index import IndexMethod
from ...core.methods.model import Model
from ...core.methods.network import rows_by_tree
from ...core.methods.summaries import details_table, level_table, risk_summary, scenario_table
from ...core.reading.numbers import read_column
from ...core.risk.event_tree import EventTree
from ...core.risk.societal import Criterion
from ...core.route.cutting import Segments
from ...core.studies.conclusions import Conclusion, Review, conclude
from ...core.studies.conclusions.review import counted
from ...core.studies.hot_spots import HotSpots
from ...core.studies.metal_loss import MetalLoss
from ...core.studies.naming import Places
from ...core.studies.plain_words import with_indicator_names
from ...core.studies.sheets import SheetPlan
from ...core.studies.stretches import stretches_of
from ...core.studies.units import UNITS as UNITS
from ...core.studies.units import Units as Units
from .notes import source_notes, step_notes

NO_CURVES = (
    "This pack has no FN curve, and gives no verdict on societal risk: segments cannot tell how many die in one "
    'accident. To get both, run "Societal risk (FN curve)", and choose its table "FN curves" when you make the pack.'
)


class TreeInUse(NamedTuple):
    """A tree, its rows and their length, and each scenario's frequency per km-year as a mean by length."""

    tree: EventTree
    rows: Array
    km: float
    frequencies: Array


@dataclass
class Pack:
    """Scored segments in route order, and everything that is shown with them."""

    title: str
    scored: Layer
    model: Model
    record: Record
    units: Units
    criterion: Criterion
    criterion_rule: str
    #: The CRS of the overview, and the routes' vertices in it as complex numbers.
    crs: str
    points: Array
    plan: SheetPlan | None
    #: By role: the optional inputs that are given, as `EXTRAS` names them; zones, ticks, worst and outline.
    layers: dict[str, Layer] = field(default_factory=dict)
    #: The steps of the run that made the curves.
    curve_steps: list[Record] = field(default_factory=list)
    #: The steps of the run that made the spills.
    spill_steps: list[Record] = field(default_factory=list)
    #: The sources of the defaults behind the optional inputs, and of the FN criterion.
    further_sources: list[Source] = field(default_factory=list)
    #: What names the hot spots.
    name_field: str | None = None
    places: Places | None = None
    #: So many of the worst get a page.
    spot_pages: int = 0
    #: Names for the approval block, by role.
    signers: dict[str, str] = field(default_factory=dict)
    #: The steps of the run that assessed the metal loss.
    inspection_steps: list[Record] = field(default_factory=list)
    #: The centre and the metres in a mm of the map that enlarges the overview where its lines crowd.
    crowded: tuple[complex, float] | None = None
    _numbers: dict[str, Array] = field(default_factory=dict)

    def column(self, name: str) -> Array:
        """A number field of the segments."""
        if name not in self._numbers:
            self._numbers[name] = read_column(self.scored, name)
        return self._numbers[name]

    @property
    def lacks_curves(self) -> bool:
        """Whether a reader would look for an FN curve, and none is given."""
        return self.model.method_name == "qra" and "curves" not in self.layers

    @property
    def score_scale(self) -> float:
        """What turns a stored score into one in the pack's units. Only that of qra is per length."""
        return self.units.long_m / 1000 if self.model.method_name == "qra" else 1.0

    @property
    def score_name(self) -> str:
        """What a score means, in the pack's units."""
        return self.model.method.SCORE.replace("per km-year", f"per {self.units.long}-year")

    @cached_property
    def level_names(self) -> list[str]:
        """Each level with its scores, in the pack's units."""
        levels = copy(self.model.method.levels)
        if self.score_scale != 1:
            levels.limits = np.array([float(f"{limit * self.score_scale:.3g}") for limit in levels.limits])
        return [f"{label} ({scores})" if scores else label for label, scores in zip(levels.labels, levels.ranges())]

    @cached_property
    def has_length(self) -> bool:
        """False for sites."""
        return bool(self.column("length_m").any())

    @cached_property
    def stretches(self) -> Layer:
        return stretches_of(self.scored)

    @cached_property
    def metal_loss(self) -> MetalLoss:
        return MetalLoss(self.layers["inspection"])

    @cached_property
    def spots(self) -> HotSpots:
        """The hot spots with their segments, and the places without a score."""
        levels, deaths = len(self.model.method.levels.labels), self.model.method_name == "qra"
        return HotSpots(Segments.of(self.scored, Issues()), levels, deaths, self.name_field, self.places)

    @cached_property
    def hot_spots(self) -> Layer:
        """Worst first, in the segments' CRS; see `HotSpots.layer`. It is empty if nothing scored holds any risk."""
        return self.spots.layer(self.spots.ranked)

    @property
    def _more_sources(self) -> list[Source]:
        return [each for each in dict.fromkeys(self.further_sources) if each not in self.model.sources]

    @cached_property
    def concluded(self) -> list[Conclusion]:
        """The paragraphs of the first page, each with its topic."""
        results = (self.hot_spots, self.layers, self.record, self.curve_steps, self._more_sources)
        return conclude(Review(self.scored, self.model, self.units, self.criterion, *results))

    @cached_property
    def levels(self) -> Layer:
        return level_table(self.scored, self.model)

    @cached_property
    def summary(self) -> Layer:
        return risk_summary(self.scored, self.model)

    @cached_property
    def scenarios(self) -> Layer:
        return scenario_table(self.scored, self.model)

    @cached_property
    def details(self) -> Layer:
        return details_table(self.scored, self.model)

    @cached_property
    def trees(self) -> list[TreeInUse]:
        """The event tree of each product that the segments carry."""
        found = []
        for tree, rows in rows_by_tree(self.scored, self.model):
            if len(rows):
                lengths = self.column("length_m")[rows]
                weight = np.maximum(lengths, 1e-9)
                means = [self.column(f"p_{s.scenario}")[rows] @ weight / weight.sum() for s in tree.scenarios]
                found.append(TreeInUse(tree, rows, lengths.sum() / 1000, np.array(means)))
        return found

    @cached_property
    def notes(self) -> Layer:
        """Inputs, assumptions, data gaps and sources, as rows of topic, item and text."""
        model = self.model
        rows = [("Inputs", "Model", f"{model.name}, with the event tree for {model.tree.product}")]
        fields = {key: name for tree in model.tree.trees for key, name in tree.field_names.items()}
        for step in (*self.record["steps"], *self.curve_steps, *self.inspection_steps, *self.spill_steps):
            rows += step_notes(step, self.units, fields)
        if isinstance(model.method, IndexMethod):
            names = {node.key: node.name for root in model.method.roots for node in root.walk()}
            rows = [(topic, item, with_indicator_names(text, names)) for topic, item, text in rows]
        level, length = self.column("risk_level"), self.column("length_m")
        doubtful = ~np.isnan(level) & (self.column("level_lo") != self.column("level_hi"))
        gaps = {"No score": np.isnan(level), "Level in doubt": doubtful}
        if self.scored.find("plevel_hi"):
            gaps["Level rests on assumed pipe data"] = self.column("plevel_hi") > level
        for name, chosen in gaps.items():
            extent = counted(chosen.sum(), "segment" if self.has_length else "site")
            extent += f", {self.units.length(length[chosen].sum())}" * self.has_length
            rows.append(("Data gaps", name, extent if chosen.any() else "None"))
        rows += source_notes([*model.sources, *self._more_sources], self.units)
        return Layer.from_rows("Assumptions", ("topic", "item", "text"), rows)

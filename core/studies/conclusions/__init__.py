"""What a review concludes, in sentences that are made from its numbers. Missing data never reads as safety."""

from __future__ import annotations

from typing import NamedTuple

from . import further, inspection, risk, societal, spills, unknowns
from .review import Review


class Conclusion(NamedTuple):
    """A short paragraph. `grave` marks a finding that a criterion or a rule does not allow."""

    topic: str
    text: str
    grave: bool = False


def conclude(review: Review) -> list[Conclusion]:
    """The paragraphs that have something to say, in the order in which they are read."""
    group_risk, intolerable = societal.verdict(review)
    paragraphs = [
        ("Verdict", risk.verdict(review), False),
        ("Repairs", *inspection.repairs(review)),
        ("Societal risk", group_risk, intolerable),
        ("What drives it", risk.drivers(review), False),
        ("Planning", further.planning(review), False),
        ("Spills", spills.spills(review), False),
        ("What changed", further.changes(review), False),
        ("Measures", further.measures(review), False),
        ("What is unknown", unknowns.unknowns(review), False),
    ]
    return [Conclusion(topic, " ".join(sentences), grave) for topic, sentences, grave in paragraphs if sentences]

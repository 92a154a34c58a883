"""The inputs, assumptions, data gaps and sources of a pack, by the titles that the dialogs show."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsApplication

from ...core.data.record import Record
from ...core.data.sources import Source
from ...core.studies.plain_words import in_plain_words, setting_in_words

#: Topic, item and text.
Note = tuple[str, str, str]

_STATUSES = {
    "read": "Read in the source",
    "secondary": "From a secondary source",
    "recalled": "Recalled",
    "chosen": "Chosen",
    "user": "Given by the user",
}


def _titles(algorithm_id: str) -> tuple[str, dict[str, str]]:
    """The title of an algorithm, and those of its parameters by name."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pipelinerisk:{algorithm_id}")
    if algorithm is None:
        return algorithm_id.capitalize(), {}
    return algorithm.displayName(), {each.name(): each.description() for each in algorithm.parameterDefinitions()}


def step_notes(step: Record) -> list[Note]:
    """What one step of a run record was given, what it assumed and what it lacked."""
    title, titles = _titles(step["algorithm"])
    notes = [("Inputs", "Step", f"{title}, Pipeline Risk {step['plugin_version']}, {step['time']}")]
    for name, value in step["settings"].items():
        if name.upper() == "METHOD":  # the pack names the model
            continue
        item = titles.get(name.upper()) or name.replace("_", " ").capitalize()
        notes.append(("Inputs", item, setting_in_words(value)))
    for topic, key in (("Assumptions", "assumptions"), ("Data gaps", "issues")):
        notes += [(topic, title, in_plain_words(text, titles)) for text in step[key]]
    return notes


def source_notes(sources: Sequence[Source]) -> list[Note]:
    """Where the model's defaults come from."""
    return [
        (
            "Unchecked defaults" if source.unchecked else "Checked sources",
            _STATUSES.get(source.status, source.status),
            in_plain_words(f"{source.what}: {source.source}", {}),
        )
        for source in sources
    ]

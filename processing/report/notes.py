"""The inputs, assumptions, data gaps and sources of a pack, by the titles that the dialogs show."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from qgis.core import QgsApplication

from ...core.data.record import Record
from ...core.data.sources import Source
from ...core.studies.plain_words import in_plain_words, setting_in_words
from ...core.studies.units import Units

#: Topic, item and text.
Note = tuple[str, str, str]

_STATUSES = {
    "read": "Read in the source",
    "secondary": "From a secondary source",
    "recalled": "Recalled",
    "chosen": "Chosen",
    "user": "Given by the user",
}
#: The record's table of winds, which the pack shows as a rose.
_WEATHER = re.compile(r"^The weather is (.*)\. Per cent of the time.*", re.DOTALL)


def _titles(algorithm_id: str) -> tuple[str, dict[str, str]]:
    """The title of an algorithm, and those of its parameters by name."""
    algorithm = QgsApplication.processingRegistry().algorithmById(f"pipelinerisk:{algorithm_id}")
    if algorithm is None:
        return algorithm_id.capitalize(), {}
    titles = {each.name(): each.description() for each in algorithm.parameterDefinitions()}
    return algorithm.displayName(), {
        name: title[3:].capitalize() if title.startswith("Or ") else title for name, title in titles.items()
    }


def step_notes(step: Record, units: Units, fields: Mapping[str, str]) -> list[Note]:
    """What one step of a run record was given, what it assumed and what it lacked. `fields` names the model's own."""
    title, titles = _titles(step["algorithm"])
    notes = [("Inputs", "Step", f"{title}, Pipeline Risk {step['plugin_version']}, {step['time']}")]
    for name, value in _settings(step, units).items():
        item = titles.get(name) or name.replace("_", " ").capitalize()
        notes.append(("Inputs", *units.setting(item, setting_in_words(value))))
    for topic, key in (("Assumptions", "assumptions"), ("Data gaps", "issues")):
        texts = (_WEATHER.sub(r'The weather is "\1", as the wind rose shows it.', text) for text in step[key])
        notes += [(topic, title, in_plain_words(text, {**fields, **titles}, units)) for text in texts]
    return notes


def _settings(step: Record, units: Units) -> dict[str, str]:
    """A fixed size stands with its unit. Units that were not chosen are left out, as is the method."""
    settings = {name.upper(): value for name, value in step["settings"].items() if name.upper() != "METHOD"}
    settings = {name: value for name, value in settings.items() if not name.endswith("_UNIT") or value != "automatic"}
    for size in ("DIAMETER", "PRESSURE"):
        if size in settings and f"{size}_UNIT" in settings:
            settings[size] = units.said(f"{settings[size]} {settings[f'{size}_UNIT']}")
            if f"{size}_FIELD" not in settings:
                del settings[f"{size}_UNIT"]
    if "ZONES" in settings:
        settings["ZONES"] = re.sub(r",\s*", ", ", settings["ZONES"])
    return settings


def source_notes(sources: Sequence[Source], units: Units) -> list[Note]:
    """Where the model's defaults come from."""
    return [
        (
            "Unchecked defaults" if source.unchecked else "Checked sources",
            _STATUSES.get(source.status, source.status),
            in_plain_words(f"{source.what}: {source.source}", {}, units),
        )
        for source in sources
    ]

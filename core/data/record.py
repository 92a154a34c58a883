"""The run record that every output carries: inputs, model, assumptions and plugin version."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import Field, asdict, dataclass, fields
from datetime import datetime, timezone
from typing import Any, Protocol, TypeVar

from ... import __version__
from ..base.errors import InputError
from ..base.options import public_name
from .issues import Issues
from .sources import Source

RECORD_VERSION = 1

Record = dict[str, Any]
T = TypeVar("T")

#: The algorithms that say what the pipe is, and those that count the people.
SCORING, COUNTING = ("assess", "score"), ("assess", "exposure")


class Recorded(Protocol):
    """A model, as far as a record keeps it."""

    @property
    def sources(self) -> list[Source]:
        """Where its defaults come from."""

    def recorded(self) -> dict[str, str]:
        """Its name, method, product and text."""


def run_record(
    algorithm: str,
    settings: dict[str, str],
    issues: Issues,
    model: Recorded | None = None,
    sources: Sequence[Source] = (),
    earlier: Record | None = None,
) -> Record:
    """A record as plain JSON data. `earlier` is the record of the input, whose steps come first."""
    step = {
        "algorithm": algorithm,
        "plugin_version": __version__,
        "time": datetime.now(timezone.utc).strftime("%Y-%m-%d %H:%M UTC"),
        "settings": settings,
        "assumptions": list(issues.assumptions),
        "issues": issues.summary(),
    }
    steps = [s for s in (earlier or {}).get("steps", []) if s["algorithm"] not in (algorithm, "example")]
    record: Record = {"version": RECORD_VERSION, "steps": [*steps, step]}
    record["sources"] = [asdict(source) for source in (*(model.sources if model else ()), *sources)]
    if model:
        record["model"] = model.recorded()
    return record


def describe_record(record: Record) -> str:
    """A record in words, for a layer's metadata."""
    lines = []
    for step in record["steps"]:
        lines.append(f"Pipeline Risk {step['plugin_version']}, {step['algorithm']}, {step['time']}")
        lines += [f"  {name}: {value}" for name, value in step["settings"].items()]
        lines += [f"  Assumed: {text}" for text in step["assumptions"]]
    if "model" in record:
        lines.append(f"Model: {record['model']['name']} ({record['model']['method']}, {record['model']['product']})")
    lines += [f"Source ({s['status']}): {s['what']}: {s['source']}" for s in record["sources"]]
    return "\n".join(lines)


@dataclass(frozen=True)
class Settings:
    """What one step of a record was given. QGIS keeps the names in capitals, and the Python API in small letters."""

    words: dict[str, str]
    #: The algorithms that ran after it.
    later: tuple[str, ...] = ()

    @classmethod
    def of(cls, record: Record | None, algorithms: Collection[str]) -> Settings | None:
        """Those of the last step that one of some algorithms made, if there is one."""
        steps = (record or {}).get("steps", [])
        names = [step["algorithm"] for step in steps]
        last = max((i for i, name in enumerate(names) if name in algorithms), default=None)
        return None if last is None else cls(steps[last]["settings"], tuple(names[last + 1 :]))

    def text(self, name: str) -> str | None:
        """One setting, by its name in either case."""
        return self.words.get(name.upper()) or self.words.get(name.lower())

    def options(self, group: type[T]) -> T:
        """An options class, field by field. What the step did not know of keeps its default.

        >>> from ..base.options import PipeOptions
        >>> pipe = Settings({"PRESSURE": "70", "PRESSURE_UNIT": "psi"}).options(PipeOptions)
        >>> pipe.pressure, pipe.pressure_unit, pipe.diameter
        (70.0, 'psi', None)
        """
        return group(**{option.name: self._value(option) for option in fields(group)})  # type: ignore[arg-type]

    def _value(self, option: Field[Any]) -> Any:
        name, choices = public_name(option), option.metadata.get("choices", ())
        text = self.text(name)
        # A dialog has a label for the choice None, while the API takes any spelling of a unit.
        if text is None or (None in choices and text not in choices and name.upper() in self.words):
            return option.default
        kind = str(option.type).split(" | ")[0]
        if kind == "bool":
            return text.casefold() in ("true", "1")
        try:
            return int(float(text)) if kind == "int" else float(text) if kind == "float" else text
        except ValueError:
            raise InputError(
                f'The run record is damaged: "{text}" is no {name}. Run the algorithm that made the layer again.'
            ) from None

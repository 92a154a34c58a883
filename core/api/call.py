"""What turns a job into a function of the API: shared keywords in, and a frame with its `attrs` out."""

from __future__ import annotations

import functools
import inspect
import os
import shutil
import uuid
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields
from numbers import Real
from pathlib import Path
from typing import Any, TypeVar, Union

import pandas

from ..base.errors import InputError, write_error
from ..base.options import OccupancyOptions, PipeOptions, RouteOptions, public_name
from ..data.issues import Issues
from ..data.layer import Layer
from ..data.record import Record, run_record
from ..jobs.assessment import Cutting
from ..jobs.steps import load_rules
from ..jobs.work import Result, Work
from ..methods.model import Model
from ..methods.network import model_for
from ..people.sources import People
from ..pipe.products import lines_to_assess
from ..planning.rules import Rules
from ..reading.rasters import Raster
from ..route.conditions import Conditions
from ..route.crossings import Crossings
from .frames import Rows, from_frame, from_frames, required, to_frame
from .keywords import (
    NEED_QGIS,
    ConditionOptions,
    CuttingOptions,
    DevelopmentOptions,
    PopulationOptions,
    one_of,
    unknown_keyword,
)

T = TypeVar("T")
File = Union[str, "os.PathLike[str]"]

#: Numbers whose refusal names their own limits.
_CHECKED_BY_JOBS = ("segment_length", "join_tolerance", "diameter", "pressure", "hazard_distance")


class Call:
    """One call of a function. It reads the shared groups from the arguments; one that is not taken is not given."""

    def __init__(self, arguments: dict[str, Any], wanted: Collection[str]) -> None:
        self._arguments = arguments
        self.work = Work(Issues(), wanted=wanted)
        #: The CRS and the run record of the first argument, once it is read.
        self._crs: str | None = None
        self._record: Record | None = None

    def main(self, frame: Any, name: str) -> Layer:
        """The frame that the algorithm calls INPUT. Its run record carries on."""
        layer, record = required(frame, name), getattr(frame, "attrs", {}).get("run")
        self._crs, self._record = layer.crs, record if isinstance(record, dict) and "steps" in record else None
        return lines_to_assess(layer, self.pipe(), self.work.issues) if "product_field" in self._arguments else layer

    def options(self, group: type[T]) -> T:
        """An options class, with each field from its keyword. Units are checked where they are read."""
        values = {}
        for option in fields(group):  # type: ignore[arg-type]
            name = public_name(option)
            values[option.name] = self._arguments.get(name, option.default)
            if "choices" in option.metadata and not name.endswith("_unit"):
                one_of(name, values[option.name], option.metadata["choices"])
        return group(**values)

    def path(self, name: str) -> str | None:
        """The file that a keyword names, if any."""
        value = self._arguments.get(name)
        return None if value is None else os.fspath(value)

    def route(self) -> RouteOptions:
        return self.options(RouteOptions)

    def pipe(self) -> PipeOptions:
        return self.options(PipeOptions)

    def conditions(self) -> Conditions:
        """From `ConditionOptions`."""
        given = self.options(ConditionOptions)
        roads, rails, rivers, ground = (
            from_frame(getattr(given, name), name) for name in ("roads", "rails", "rivers", "unstable_ground")
        )
        crossings = Crossings(roads, rails, rivers, ground, given.crossing_width)
        return Conditions(from_frames(given.overlays, "overlay"), from_frames(given.tables, "table"), crossings)

    def cutting(self, routes: Any) -> Cutting:
        lines, length = self.main(routes, "routes"), self.options(CuttingOptions).segment_length
        along = self.conditions()
        return Cutting(lines, self.route(), length, along.overlays, along.tables, along.crossings)

    def people(self) -> People:
        """From `population`, `buildings` and `sites`, and the population, occupancy and development groups."""
        source, how = self._arguments.get("population"), self.options(PopulationOptions)
        if isinstance(source, (str, os.PathLike)):
            source = Raster(os.fspath(source), os.path.basename(source), how.population_band)
        else:
            source = from_frame(source, "population")
        added = self.options(DevelopmentOptions)
        return People(
            source,
            how.population_field,
            how.population_density,
            how.nodata_uninhabited,
            from_frame(self._arguments.get("buildings"), "buildings"),
            from_frame(self._arguments.get("sites"), "sites"),
            from_frame(added.development, "development"),
            added.development_field,
            self.options(OccupancyOptions),
        )

    def model(self) -> Model:
        """From `method`, `model` and the products of the first argument."""
        pipe, (name, frame) = self.pipe(), next(iter(self._arguments.items()))
        lines = required(frame, name) if pipe.product_field else None
        return model_for(lines, pipe, self._arguments.get("method"), self.path("model"), self.work.issues)

    def rules(self) -> Rules:
        """From `rules`."""
        return load_rules(self.path("rules"), self.work.issues)

    def frame(self, name: str, result: Result) -> Any:
        """OUTPUT, with all else that the job gave in its `attrs`."""
        issues, frame = self.work.issues, to_frame(result.outputs["OUTPUT"])
        settings = {key: words for key, value in self._arguments.items() if (words := _cited(value))}
        frame.attrs = {
            **{key.lower(): Rows(layer) for key, layer in result.outputs.items() if self.work.wants(key)},
            **{key.lower(): value for key, value in result.values.items()},
            "issues": Rows(issues.as_layer(self._crs)),
            "run": run_record(name, settings, issues, result.model, result.sources, self._record),
            "log": [*result.log, *issues.summary(), *result.closing_lines(issues)],
        }
        return frame


def _cited(value: Any) -> str:
    """An argument as the run record names it."""
    if isinstance(value, pandas.DataFrame):
        return f"{type(value).__name__} of {len(value):,} rows"
    if isinstance(value, (list, tuple)):
        return ", ".join(map(_cited, value))
    return "" if value is None else str(value)


@dataclass(frozen=True)
class Interface:
    """The shared groups that a function takes, and its secondary outputs: those made by default, and on request."""

    groups: Sequence[type]
    gives: Sequence[str]
    on_request: Sequence[str]

    def keywords(self) -> list[inspect.Parameter]:
        """A keyword for each field of the groups, and `outputs`."""
        shared = [(public_name(f), f.default, f.type) for group in self.groups for f in fields(group)]
        shared += [("outputs", (), "Sequence[str]")] if self.on_request else []
        return [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=kind)
            for name, default, kind in shared
            if name not in NEED_QGIS
        ]

    def wanted(self, outputs: Sequence[str]) -> set[str]:
        """The public names of the secondary outputs to make."""
        asked = [outputs] if isinstance(outputs, str) else outputs
        known = [one_of("An output", name.lower(), [*self.gives, *self.on_request]) for name in asked]
        return {name.upper() for name in (*self.gives, *known)}


def public(
    *groups: type, gives: Sequence[str] = (), on_request: Sequence[str] = ()
) -> Callable[[Callable[..., Result]], Callable[..., Any]]:
    """Make a public function of one that takes a `Call` and its own arguments, and gives its job's `Result`.

    The public function also takes every field of the `groups` as a keyword, and gives a frame.
    """
    interface = Interface(groups, gives, on_request)

    def decorate(body: Callable[..., Result]) -> Callable[..., Any]:
        name, own = body.__name__, list(inspect.signature(body).parameters.values())[1:]
        signature = inspect.Signature([*own, *interface.keywords()])

        @functools.wraps(body)
        def function(*positional: Any, **options: Any) -> Any:
            for key in options:
                if key not in signature.parameters:
                    raise unknown_keyword(name, key, signature.parameters)
            bound = signature.bind(*positional, **options)
            bound.apply_defaults()
            arguments = dict(bound.arguments)
            wanted = interface.wanted(arguments.pop("outputs", ()))
            _refuse_negatives(arguments)
            call, mine = Call(arguments, wanted), {parameter.name: arguments[parameter.name] for parameter in own}
            return call.frame(name, body(call, **mine))

        vars(function).update(__signature__=signature, interface=interface)
        return function

    return decorate


def _refuse_negatives(arguments: dict[str, Any]) -> None:
    """As the form of an algorithm does."""
    for name, value in arguments.items():
        if isinstance(value, Real) and not float(value) >= 0 and name not in _CHECKED_BY_JOBS:
            raise InputError(f"{name} cannot be {value}. Give a number of 0 or more.")


@contextmanager
def staged(file: File) -> Iterator[Path]:
    """Where to write a file, or files beside it. They move into place only if the block succeeds."""
    final = Path(file)
    folder = final.parent / f".unfinished-{uuid.uuid4().hex[:8]}"
    try:
        folder.mkdir(parents=True)
        yield folder / final.name
        for written in list(folder.iterdir()):
            written.replace(final.parent / written.name)
    except OSError as error:
        raise write_error(final.name, error.strerror) from None
    finally:
        shutil.rmtree(folder, ignore_errors=True)

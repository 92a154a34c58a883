"""What the page says of a segment that is clicked, in the reader's words and units."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....core.base.arrays import Array, factorize, objects
from ....core.base.errors import InputError
from ....core.base.wording import figure
from ....core.data.fields import zones_in
from ....core.data.issues import Issues
from ....core.data.layer import label_of
from ....core.methods.stored import scoring_of
from ....core.pipe.attributes import ATTRIBUTES
from ....core.pipe.products import CARRIED
from ....core.pipe.size import read_pipe
from ....core.reading.numbers import DIAMETER_UNITS, PRESSURE_UNITS
from ....core.studies.conclusions.risk import in_words
from ..pack import Pack
from .symbols import NO_SCORE

Detail = tuple[str, list[str]]


def details(pack: Pack) -> Iterator[Detail]:
    """Labels, each with a text for every segment. An empty text is not shown."""
    scored = pack.scored
    yield "Line", _lines(pack)
    if pack.has_length:
        far, ends = pack.units.far, zip(pack.column("from_m").tolist(), pack.column("to_m").tolist())
        yield "Chainage", [f"{far(start, 3)} to {far(end, 3)} {pack.units.long}" for start, end in ends]
    yield "Level", _levels(pack)
    yield "Score", _scores(pack)
    yield "Main driver", _drivers(pack)
    yield (
        "Product",
        scored.labels(CARRIED).tolist() if scored.find(CARRIED) else [pack.model.tree.product] * len(scored),
    )
    yield "Pipe", _pipes(pack)
    yield "People", _people(pack)
    yield "In doubt", _doubts(pack)


def _lines(pack: Pack) -> list[str]:
    """A line's name, with the route that its chainage runs along if that is called otherwise."""
    return [
        name if name in (route, f"Route {route}") else f"{name} (route {route})"
        for name, route in zip(pack.spots.line_names, pack.scored.labels("route_id"))
    ]


def _levels(pack: Pack) -> list[str]:
    labels = pack.model.method.levels.labels
    return [
        f"{labels[int(level) - 1]} ({level:.0f} of {len(labels)})" if label_of(level) else NO_SCORE
        for level in pack.column("risk_level").tolist()
    ]


def _scores(pack: Pack) -> list[str]:
    meaning = pack.score_name
    gap = " " if pack.model.method_name == "qra" else "\n"  # only that meaning reads as a unit
    meaning = gap + meaning[0].lower() + meaning[1:]
    scores = pack.column("risk_score") * pack.score_scale
    return [f"{figure(score)}{meaning}" if label_of(score) else "" for score in scores.tolist()]


def _drivers(pack: Pack) -> list[str]:
    """The main driver of every segment, as the PDF words it."""
    index, distinct = factorize(pack.scored.labels("driver", ""))
    return objects([pack.units.said(in_words(driver)) for driver in distinct])[index].tolist()


def _pipes(pack: Pack) -> list[str]:
    """Diameter and pressure. A fixed value that stands in for an empty field is marked as assumed."""
    try:
        options = replace(scoring_of(pack.scored, pack.record, Issues()).pipe, product_field=None, weather=None)
        used = read_pipe(pack.scored, options, Issues())
    except InputError:
        return ["not known: the layer has lost its run record, or a field"] * len(pack.scored)
    own = replace(
        options,
        diameter=None if options.diameter_field else options.diameter,
        pressure=None if options.pressure_field else options.pressure,
    )
    given = read_pipe(pack.scored, own, Issues())
    across, force = ("mm", "bar") if pack.units.short == "m" else ("inch", "psi")
    diameters = _sizes("diameter", used.diameter / DIAMETER_UNITS[across], given.diameter, across)
    pressures = _sizes("pressure", used.pressure / PRESSURE_UNITS[force], given.pressure, force)
    return [", ".join(both) for both in zip(diameters, pressures)]


def _sizes(name: str, used: Array, given: Array, unit: str) -> list[str]:
    return [
        f"{figure(value)} {unit}{' (assumed)' * assumed}" if label_of(value) else f"{name} unknown"
        for value, assumed in zip(used.tolist(), np.isnan(given).tolist())
    ]


def _people(pack: Pack) -> list[str]:
    def count(people: float) -> str:
        if not label_of(people):
            return "unknown"
        return "under 1" if 0 < people < 1 else f"{people:,.0f}"

    units, zones = pack.units, []
    for radius in zones_in(pack.scored):
        if pack.scored.find(f"pop_{radius}"):
            within = f"within {units.near(radius, 0)} {units.short}"
            zones.append([f"{count(people)} {within}" for people in pack.column(f"pop_{radius}").tolist()])
    return ["\n".join(parts) for parts in zip(*zones)] or ["not counted"] * len(pack.scored)


def _doubts(pack: Pack) -> list[str]:
    """What is missing, and the levels that this leaves open."""
    labels = pack.model.method.levels.labels

    def column(name: str) -> list[float]:
        return pack.column(name).tolist() if pack.scored.find(name) else [np.nan] * len(pack.scored)

    def spans(cause: str, lowest: str, highest: str) -> list[str]:
        return [
            f"{cause} the level between {labels[int(low) - 1]} and {labels[int(high) - 1]}." if low < high else ""
            for low, high in zip(column(lowest), column(highest))
        ]

    people = [
        f"The population data covers {int(100 * share)}% of the widest zone." if share < 0.995 else ""
        for share in column("pop_cover")
    ]
    pipe = [
        f"{round(share * len(ATTRIBUTES))} of the pipe's {len(ATTRIBUTES)} attributes are known." if share < 1 else ""
        for share in column("pipe_cover")
    ]
    of_data = spans("Missing data leaves", "level_lo", "level_hi")
    of_pipe = spans("The unknown ones leave", "plevel_lo", "plevel_hi")
    return [" ".join(filter(None, parts)) for parts in zip(people, of_data, pipe, of_pipe)]

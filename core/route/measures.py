"""The chainage that a layer gives its lines: M values, with their unit, jumps and stretch, or a start field."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..base.arrays import Array, join_columns, run_starts
from ..base.errors import InputError
from ..base.options import MEASURE_UNITS, RouteOptions
from ..data.issues import Issues
from ..data.layer import Layer
from ..reading.geometry import LineParts
from ..reading.headings import split_unit
from ..reading.numbers import CHAINAGE_UNITS, parse_station, read_column
from .joining import TOUCH_M

#: Larger M values mean "no data": a shapefile's marker is anything below -1e38.
_LARGEST_M = 1e12
_MARKERS = (-9999, -99999, -999999)
#: Two M values this close on the ground are an equation if they differ by more than this from that distance.
EQUATION_M = 1.0
#: A unit is recognised if, in it, the M values advance with the ground to within this factor.
_UNIT_FIT = 1.5


class Spans(NamedTuple):
    """Stretches over which the chainage rises evenly. They fill each part, in the order of its rising chainage."""

    part: Array
    length: Array
    #: The chainage in metres at the start, NaN if it follows from the line before, and its rise to the end.
    start: Array
    rise: Array


@dataclass(frozen=True)
class Given:
    """What a layer says of the chainage of its parts."""

    spans: Spans
    #: For each part: 1 if its chainage rises the way it is drawn, -1 if against it, and 0 if it has none.
    direction: Array
    #: The unit of the user's own chainage, and whether that is the M values.
    unit: str
    measured: bool = False


@dataclass(frozen=True)
class Drift:
    """How far the chainage has gained on the ground, jumps aside, at some positions. It is linear between them."""

    along: Array
    gain: Array

    def stretched(self, along: Array) -> Array:
        """Positions on a scale that advances as the chainage does."""
        return along + np.interp(along, self.along, self.gain)

    def on_ground(self, stretched: Array) -> Array:
        """The reverse of `stretched`."""
        return stretched - np.interp(stretched, self.along + self.gain, self.gain)


class _Knots(NamedTuple):
    """The usable M values of one part in their rising order, with the ground distance to each."""

    at: Array
    value: Array
    direction: int


def given_chainage(layer: Layer, parts: LineParts, options: RouteOptions, issues: Issues) -> Given:
    """The chainage from the start field, or else from the M values, if either is asked for."""
    unit = options.measure_unit
    if unit is not None and unit not in CHAINAGE_UNITS:
        raise InputError(f'"{unit}" is not a unit of chainage. Use one of: {", ".join(MEASURE_UNITS)}.')
    if options.use_measures and not options.start_field:
        return _from_measures(layer, parts, unit, issues)
    start, lengths = np.full(len(parts.rows), np.nan), parts.lines.lengths
    if options.start_field:
        own = split_unit(layer.require(options.start_field), CHAINAGE_UNITS)[1] or unit or "m"
        first, unit = parts.numbers == 0, unit or own
        values = read_column(layer, options.start_field, lambda value: parse_station(value, own))
        start[first] = values[parts.rows[first]]
    return Given(Spans(np.arange(len(start)), lengths, start, lengths), np.isfinite(start).astype(int), unit or "m")


def _from_measures(layer: Layer, parts: LineParts, unit: str | None, issues: Issues) -> Given:
    if not layer.measures:
        raise InputError(f'Layer "{layer.name}" has no M values. Turn off "Chainage from M values".')
    knots = [_knots(layer, parts, part, issues) for part in range(len(parts.rows))]
    unit = _unit(layer, knots, unit, issues)
    spans = []
    for part, (at, value, direction) in enumerate(knots):
        found = _spans(part, at, value * CHAINAGE_UNITS[unit], parts.lines.lengths[part])
        spans.append(found)
        if direction:
            _list_stretch(layer, parts, found, direction, unit, issues)
    return Given(Spans(*join_columns(spans)), np.array([each.direction for each in knots]), unit, True)


def _knots(layer: Layer, parts: LineParts, part: int, issues: Issues) -> _Knots:
    lines, row, number = parts.lines, int(parts.rows[part]), int(parts.numbers[part])
    at = lines.along[lines.offsets[part] : lines.offsets[part + 1]] - lines.starts[part]
    stored = layer.measures.get(row, [])
    value = stored[number] if number < len(stored) and len(stored[number]) == len(at) else np.full(len(at), np.nan)
    known = (np.abs(value) < _LARGEST_M) & ~np.isin(value, _MARKERS)
    if not value[known].any() and known.sum() != 1:  # programs that know no marker write 0 on every vertex
        message = "The line has no M values. Its chainage runs on in ground metres from the line before it, or from 0."
        issues.add("no measures", message, layer, row)
        return _Knots(np.zeros(1), np.full(1, np.nan), 0)
    if not known.all():
        message = f"{(~known).sum()} of its {len(at)} vertices have no M value. They follow from the others."
        issues.add("no measures", message, layer, row)
    at, value = at[known], value[known]
    direction = -1 if np.sign(np.diff(value)) @ np.diff(at) < 0 else 1
    if direction < 0:
        at, value = lines.lengths[part] - at[::-1], value[::-1]
    new = run_starts(value)  # rounded M values repeat on close vertices
    if new.sum() == 1 < len(value):
        issues.add("no measures", "All its M values are the same, and were taken as its start.", layer, row)
    return _Knots(at[new], value[new], direction)


def _unit(layer: Layer, knots: list[_Knots], chosen: str | None, issues: Issues) -> str:
    """The chosen unit, or else the one in which the M values advance as the ground does on most of the length."""
    ground, rise = join_columns([(np.diff(each.at), np.diff(each.value)) for each in knots])
    rising = (ground > TOUCH_M) & (rise > 0)
    if not rising.any():
        return chosen or "m"
    metres_per_unit = ground[rising] / rise[rising]
    order = np.argsort(metres_per_unit)
    covered = ground[rising][order].cumsum()
    typical = metres_per_unit[order][np.searchsorted(covered, covered[-1] / 2)]
    misfit = {unit: abs(np.log(typical / CHAINAGE_UNITS[unit])) for unit in MEASURE_UNITS}
    best = min(misfit, key=misfit.__getitem__)
    if misfit[best] > np.log(_UNIT_FIT) or CHAINAGE_UNITS[best] == CHAINAGE_UNITS[chosen or "m"]:
        return chosen or "m"
    outcome = f"They were read in {chosen}, as chosen. Are they in {best}?" if chosen else f"They were read in {best}."
    issues.add("measure unit", f"The M values rise by 1 for every {typical:.4g} m of line. {outcome}", layer)
    return chosen or best


def _spans(part: int, at: Array, value: Array, length: float) -> Spans:
    """One part between its knots. Beyond them, and where they fall or leap, the chainage runs as the ground does."""
    value = np.concatenate([[value[0] - at[0]], value, [value[-1] + length - at[-1]]])
    ground, rise = np.diff(np.concatenate([[0], at, [length]])), np.diff(value)
    leaps = (ground < EQUATION_M) & (rise - ground > EQUATION_M)
    rise = np.where((rise > 0) & ~leaps, rise, ground)
    real = ground > 0
    return Spans(np.full(real.sum(), part), ground[real], value[:-1][real], rise[real])


def _list_stretch(layer: Layer, parts: LineParts, spans: Spans, direction: int, unit: str, issues: Issues) -> None:
    """List the worst stretch of one part, if its M values and the ground differ by more than a metre and 1 %."""
    part, reached = spans.part[:1], spans.length.cumsum()
    excess = np.abs(spans.rise - spans.length) - 0.01 * spans.length
    if excess.max() > 1 or abs(spans.rise.sum() - reached[-1]) > 1 + 0.01 * reached[-1]:
        i = excess.argmax()
        middle = reached[i] - spans.length[i] / 2
        lon, lat = parts.lines.points(part, np.array([middle if direction > 0 else reached[-1] - middle]))
        message = (
            f"The M values rise by {spans.rise[i] / CHAINAGE_UNITS[unit]:.6g} {unit} over {spans.length[i]:.1f} m of "
            "line. Chainage follows the M values, and lengths the ground."
        )
        issues.add("chainage", message, layer, parts.rows[part[0]], at=(lon[0], lat[0]))

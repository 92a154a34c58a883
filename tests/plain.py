"""Slow, plain versions of the planning checks, and the seeded networks to compare them on.

Nothing here uses the plugin. A network is a tree of polylines, and is sampled at even steps along every way from
one dead end to another.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np
import shapely

MILE, HALF_WIDTH = 1609.344, 201.168
_cdf = np.vectorize(lambda z: math.erfc(-z / 2**0.5) / 2)


class Network(NamedTuple):
    """Lines that meet only at their ends, with a diameter (mm) and a pressure (bar) each."""

    lines: list
    diameter: list
    pressure: list

    def drawn(self):
        """The same pipes, with the first two as one feature: the branch between them then ends on a side."""
        trunk = shapely.LineString([*self.lines[0].coords, *self.lines[1].coords[1:]])
        return Network([trunk, *self.lines[2:]], self.diameter[1:], self.pressure[1:])

    def ways(self):
        """Each way from a dead end to another, as a list of (line number, reversed)."""
        ends = [(line.coords[0], line.coords[-1]) for line in self.lines]
        nodes = [node for pair in ends for node in pair]

        def onward(node, way):
            steps = [(i, pair[1] == node) for i, pair in enumerate(ends) if node in pair and i not in dict(way)]
            if not steps:
                yield way
            for i, back in steps:
                yield from onward(ends[i][not back], [*way, (i, back)])

        found = [way for node in nodes if nodes.count(node) == 1 for way in onward(node, [])]
        return [way for way in found if way[0][0] <= way[-1][0]]

    def samples(self, step):
        """Points at the middles of even steps: their line, coordinates and the length that each stands for."""
        line, xy, length = [], [], []
        for i, shape in enumerate(self.lines):
            count = math.ceil(shape.length / step)
            points = shapely.line_interpolate_point(shape, (np.arange(count) + 0.5) / count, normalized=True)
            line, length = line + [i] * count, length + [shape.length / count] * count
            xy.append(shapely.get_coordinates(points))
        return np.array(line), np.vstack(xy), np.array(length)

    def in_order(self, line):
        """For each way, the numbers of its samples."""
        return [
            np.concatenate([np.flatnonzero(line == i)[:: -1 if back else 1] for i, back in way]) for way in self.ways()
        ]


def network(seed, sizes=(762, 406, 219)):
    """A bent trunk with three branches, one of them a stub, and a change of size."""
    rng = np.random.default_rng(seed)

    def bent(start, heading, count, longest=330):
        turns = heading + np.append(0, rng.normal(0, 0.45, count - 1)).cumsum()
        steps = rng.uniform(longest / 3, longest, (count, 1)) * np.column_stack([np.sin(turns), np.cos(turns)])
        return shapely.LineString(np.round(np.vstack([start, start + steps.cumsum(axis=0)]), 3)), turns[-1]

    lines, headings = [], [0.0]
    for count in (6, 3, 2, 5):
        line, heading = bent(np.array(lines[-1].coords[-1] if lines else (0.0, -1500)), headings[-1], count)
        lines, headings = [*lines, line], [*headings, heading]
    for at, turn, count, longest in ((0, 1.5, 6, 330), (1, -1.3, 2, 330), (2, 1.6, 1, 9)):
        lines.append(bent(np.array(lines[at].coords[-1]), headings[at + 1] + turn, count, longest)[0])
    large, middle, small = sizes
    return Network(lines, [large, large, large, middle, middle, small, small], [70, 70, 70, 55, 55, 40, 40])


def clusters(pipes, seed, count, each, spread):
    """Points in groups around random places of the lines, and around a dead end."""
    rng = np.random.default_rng(seed)
    centres = [
        pipes.lines[i].interpolate(rng.random(), normalized=True).coords[0] for i in rng.integers(0, 6, count - 1)
    ]
    return np.repeat([*centres, pipes.lines[5].coords[-1]], each, axis=0) + rng.normal(0, spread, (count * each, 2))


def _distances(xy, places):
    return np.linalg.norm(xy[:, None] - places, axis=2)


def _windows(lengths, window):
    """The first and the past-last sample of each window along a way."""
    along = np.append(0, lengths.cumsum())
    first = np.flatnonzero(along <= max(along[-1] - window, 0) + lengths.max())
    return zip(first, np.minimum(np.searchsorted(along, along[first] + window), len(lengths)))


def classes(pipes, places, units, storeys, step=1.0):
    """The samples and their US class. A building is beside a way where its distance has a local minimum."""
    line, xy, lengths = pipes.samples(step)
    found, tall = np.ones(len(xy), int), units * (storeys >= 4)
    for order in pipes.in_order(line):
        distance = _distances(xy[order], places)
        padded = np.pad(distance, ((1, 1), (0, 0)), constant_values=np.inf)
        beside = (distance <= HALF_WIDTH) & (distance <= padded[:-2]) & (distance <= padded[2:])
        passed = np.vstack([np.zeros(len(places)), beside.cumsum(axis=0)])
        for first, stop in _windows(lengths[order], MILE):
            inside = passed[stop] > passed[first]
            total = units[inside].sum()
            grade = 4 if tall[inside].sum() > total / 2 else 1 + (total > 10) + (total >= 46)
            found[order[first:stop]] = np.maximum(found[order[first:stop]], grade)
    return xy, found


def impact_radius(diameter_mm, pressure_bar):
    return 0.69 * np.divide(diameter_mm, 25.4) * np.sqrt(np.multiply(pressure_bar, 14.503774)) * 0.3048


def areas(pipes, places, units, step=1.0):
    """The samples and their kind by method 2: 0, 1 for moderate or 2 for high."""
    line, xy, lengths = pipes.samples(step)
    radius = impact_radius(pipes.diameter, pipes.pressure)[line]
    count = (_distances(xy, places) <= radius[:, None]) @ units
    kind, found = (count >= 5).astype(int) + (count >= 20), np.zeros(len(xy), int)
    for order in pipes.in_order(line):
        along = lengths[order].cumsum()
        for at, centre in zip(along, order):
            if kind[centre]:
                near = order[np.abs(along - at) <= radius[centre]]
                found[near] = np.maximum(found[near], kind[centre])
    return xy, found


def fires(diameter_mm, pressure_bar):
    """The flat gas model: each fire's frequency per metre-year, and the watts that it radiates (Stephens 2000)."""

    def watts(hole_mm, share):
        flow = 0.62 * math.pi * (min(hole_mm, diameter_mm) / 2000) ** 2 * pressure_bar * 1e5 * 0.76379 / 441.99
        return share * flow * 0.35 * 0.2 * 50e6

    ignition = 0.25 if diameter_mm >= 406.4 else 0.1
    found = [(0.48 * 0.03, watts(20, 1)), (0.39 * 0.02, watts(100, 1)), (0.13 * ignition, watts(diameter_mm, 0.66))]
    return [(3.51e-7 * share, radiated) for share, radiated in found]


def death(watts, distance, sheltered=0.4):
    """The probit at 20 s. Shelter fails from 35 kW/m²."""
    flux = watts / (4 * np.pi * np.maximum(distance, 1e-3) ** 2)
    z = -36.38 + 2.56 * np.log(20 * flux ** (4 / 3)) - 5
    chance = np.zeros(z.shape)
    chance[z > -6] = _cdf(z[z > -6]) if (z > -6).any() else []
    return chance * np.where(flux >= 35_000, 1, 1 - sheltered)


def accidents(pipes, places, people, step):
    """The samples, and their frequencies and deaths as (sample, fire)."""
    line, xy, lengths = pipes.samples(step)
    often, deaths = np.zeros((2, len(xy), 3))
    for i, fire in itertools.product(range(len(pipes.lines)), range(3)):
        rate, watts = fires(pipes.diameter[i], pipes.pressure[i])[fire]
        often[line == i, fire] = rate * lengths[line == i]
        deaths[line == i, fire] = death(watts, _distances(xy[line == i], places)) @ people
    return line, xy, lengths, often, deaths


def dutch_ratio(often, deaths):
    """The highest F·N² over 0.01, from ten deaths up."""
    order = np.argsort(-deaths[deaths >= 10])
    return (often[deaths >= 10][order].cumsum() * deaths[deaths >= 10][order] ** 2).max(initial=0) / 1e-2


def societal(pipes, places, people, step=1.0):
    """The samples, the ratio of the worst kilometre that holds each, and the expected deaths a year."""
    line, xy, lengths, often, deaths = accidents(pipes, places, people, step)
    found = np.zeros(len(xy))
    for order in pipes.in_order(line):
        windows = list(_windows(lengths[order], 1000))
        for first, stop in [*windows[:: round(5 / step)], windows[-1]]:
            own = order[first:stop]
            found[own] = np.maximum(found[own], dutch_ratio(often[own], deaths[own]))
    return xy, found, (often * deaths).sum()


def individual(pipes, places, step=0.5):
    """The yearly chance of death outdoors at some places."""
    line, xy, lengths = pipes.samples(step)
    return sum(
        rate * lengths[line == i] @ death(watts, _distances(xy[line == i], places), 0)
        for i in range(len(pipes.lines))
        for rate, watts in fires(pipes.diameter[i], pipes.pressure[i])
    )

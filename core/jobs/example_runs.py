"""Two made-up inspection runs of one line, with the faults of real ones.

The odometers drift, depths and places are noisy, each run misses some features, new ones appear, and the second
vendor numbers the welds anew and writes in feet and inches.
"""

from __future__ import annotations

import csv
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from ..base.arrays import Array, blanked, objects
from ..data.layer import Columns, Layer
from ..reading.numbers import FOOT_M

#: The scale of a UTM zone in its middle, where the example lies.
_GRID_SCALE = 0.9996
_YEARS = 7.0
_MISSED, _NEW = 0.07, 0.12
#: The deviations of a measured place in metres, of a clock position in degrees, and of a depth as a share of the wall.
_PLACE, _CLOCK, _DEPTH = 0.02, 5.0, 0.05


class Pit(NamedTuple):
    """A feature that is put in by hand: its distance in metres, its two depths as shares of the wall, and its mm."""

    at: float
    depth_was: float
    depth: float
    length: float


class MadeRuns(NamedTuple):
    """The listings and the later run's markers; and for each row of either listing, which feature it is, or -1."""

    earlier: Layer
    later: Layer
    markers: Layer
    truth: tuple[Array, Array]

    def write(self, folder: Path) -> None:
        """Write the three tables as CSV files of their names."""
        for table in (self.earlier, self.later, self.markers):
            rows = zip(*(column.tolist() for column in table.columns.values()))
            with (folder / f"{table.name}.csv").open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([table.columns, *([None if v != v else v for v in row] for row in rows)])


class _Line(NamedTuple):
    """What is truly there. Depths are as (run, feature), and 0 before a feature appears."""

    welds: Array
    at: Array
    clock: Array
    length: Array
    depths: Array


def example_runs(pipeline: Layer, sites: Layer) -> MadeRuns:
    """The example's two listings and its markers. A pit beside the school has a deeper twin in the fields."""
    pieces = shapely.from_wkb(pipeline.wkb)
    ends, walls = shapely.length(pieces).cumsum() / _GRID_SCALE, np.nan_to_num(pipeline["wall_mm"], nan=9.5)
    route = shapely.LineString(shapely.get_coordinates(pieces))
    school = shapely.line_locate_point(route, shapely.from_wkb(sites.wkb)[0]) / _GRID_SCALE
    pits = [Pit(school, 0.45, 0.56, 420), Pit(13_400, 0.46, 0.58, 420), Pit(31_250, 0.4, 0.83, 25)]
    return make_runs(ends[-1], lambda at: walls[np.searchsorted(ends[:-1], at)], 1_200, pits)


def make_runs(
    length: float, wall_at: Callable[[Array], Array], count: int, pits: Sequence[Pit] = (), seed: int = 11
) -> MadeRuns:
    """About `count` features on a line of `length` metres, whose wall in mm is a function of the distance."""
    rng = np.random.default_rng(seed)
    line = _line(rng, length, count, pits)

    def first_odometer(at: Array) -> Array:
        return 35 + 0.997 * at + 4 * np.sin(at / 2_300)

    def second_odometer(at: Array) -> Array:
        return 1.002 * at + 6 * np.sin(at / 3_100)

    old, old_truth = _run(rng, line, 0, first_odometer, wall_at, len(pits))
    new, new_truth = _run(rng, line, 1, second_odometer, wall_at, len(pits))
    earlier = {
        "Odometer (m)": old["odometer"].round(3),
        "Feature type": objects(["Weld", "Corrosion"])[(old_truth >= 0) * 1],
        "Joint no.": old["joint"] + 1,
        "WT (mm)": old["wall"],
        "Peak depth (mm)": (old["depth"] * old["wall"]).round(2),
        "Length (mm)": old["length"].round(),
        "Angle (deg)": old["clock"].round(),
    }
    minutes = objects([f"{(minute // 60) or 12}:{minute % 60:02}" for minute in range(720)])
    later = {
        "Log Dist. [ft]": (new["odometer"] / FOOT_M).round(2),
        "Event": objects(["Girth Weld", "Metal Loss"])[(new_truth >= 0) * 1],
        "Joint no.": 10 * new["joint"] + 10,
        "t [in]": (new["wall"] / 25.4).round(3),
        "Depth [%]": (100 * new["depth"]).round(),
        "Length [in]": (new["length"] / 25.4).round(1),
        "O'clock": blanked(minutes[(2 * np.nan_to_num(new["clock"])).astype(int) % 720], new_truth < 0),
    }
    known = np.linspace(0, length, max(int(length // 2_000), 1) + 1).round(1)
    markers = {"Odometer (m)": second_odometer(known).round(2), "Chainage (m)": known}
    return MadeRuns(
        Layer("run_2017", earlier), Layer("run_2024", later), Layer("markers", markers), (old_truth, new_truth)
    )


def _line(rng: np.random.Generator, length: float, count: int, pits: Sequence[Pit]) -> _Line:
    joints = rng.normal(12, 0.25, int(length / 9))
    welds = np.append(0, np.where(rng.random(len(joints)) < 0.05, rng.uniform(2, 11, len(joints)), joints).cumsum())
    # Half the features lie in patches of bad coating.
    patches = rng.uniform(0, length, count // 60 + 1)
    at = np.where(rng.random(count) < 0.5, rng.normal(rng.choice(patches, count), 15), rng.uniform(0, length, count))
    was = np.where(rng.random(count) < _NEW, 0, 0.08 + rng.gamma(2, 0.03, count))
    depth = np.maximum(was, 0.08) + rng.gamma(4, 0.0015, count) * _YEARS
    made = np.array([np.clip(at, 1, length - 1), was, depth, rng.lognormal(3.4, 0.55, count)])
    at, was, depth, size = np.hstack([np.reshape(pits, (-1, 4)).T, made])
    welds = np.append(welds[welds < length - 1], length)
    return _Line(welds, at, rng.normal(180, 70, len(at)) % 360, size, np.array([was, depth]))


def _run(
    rng: np.random.Generator,
    line: _Line,
    run: int,
    odometer: Callable[[Array], Array],
    wall_at: Callable[[Array], Array],
    by_hand: int,
) -> tuple[Columns, Array]:
    """What one tool measures, by its odometer, and which feature each row is. It sees the first ones without fault."""
    faulty = np.arange(len(line.at)) >= by_hand
    seen = np.flatnonzero((line.depths[run] > 0) & ~(faulty & (rng.random(len(faulty)) < _MISSED)))
    none, at = np.full(len(line.welds), np.nan), np.append(line.welds, line.at[seen])

    def noise(deviation: float) -> Array:
        return rng.normal(0, deviation, len(seen)) * faulty[seen]

    columns = {
        "odometer": odometer(at) + np.append(rng.normal(0, _PLACE / 4, len(none)), noise(_PLACE)),
        "joint": np.searchsorted(line.welds, at, "right") - 1,
        "wall": wall_at(at),
        "depth": np.append(none, np.maximum(line.depths[run, seen] + noise(_DEPTH), 0.02)),
        "length": np.append(none, np.maximum(line.length[seen] + noise(5), 5)),
        "clock": np.append(none, (line.clock[seen] + noise(_CLOCK)) % 360),
    }
    order = np.argsort(columns["odometer"])
    return {name: column[order] for name, column in columns.items()}, np.append(np.full(len(none), -1), seen)[order]

"""A made-up place to try the plugin on: a coast, a river, a town and villages along a 40 km route.

Everything comes from one seed. It lies out at sea in UTM zone 31N, so that no real place is implied.
"""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..base.arrays import Array, blanked, objects
from ..base.options import EXAMPLE_CRS, METHODS
from ..data.layer import Columns, Layer
from ..methods.index import IndexMethod
from ..methods.model import load_model
from .example_oil import DEM_CELL_M, ground, oil_layers
from .example_runs import example_runs
from .geotiff import GeoTiff
from .work import Result, Work

CELL_M = 100.0
_ORIGIN = np.array([480_000.0, 6_100_000.0])
_WIDTH, _HEIGHT = 34_000, 19_000
#: The sea and the river run on this far past the population grid, to fill a map.
_BEYOND = 12_000
#: Name, position, radius and number of buildings.
_SETTLEMENTS = (
    ("Saltmouth", (3_300, 4_300), 330, 420),
    ("Eastwick", (17_300, 10_330), 950, 4_200),
    ("Oakley", (9_300, 9_950), 260, 240),
    ("Millbrook", (24_300, 7_350), 280, 260),
    ("Highfield", (29_600, 13_500), 220, 150),
    ("Fenby", (12_500, 15_200), 300, 260),
    ("Stanton", (21_000, 2_800), 340, 330),
)
# fmt: off
_BENDS = (
    (2_500, 3_000), (4_200, 4_500), (6_000, 8_200), (9_200, 9_600), (12_400, 7_400), (15_600, 9_200), (18_600, 9_700),
    (20_600, 12_300), (23_000, 10_600), (24_700, 7_000), (27_800, 7_900), (29_000, 12_600), (31_800, 16_000),
)
# fmt: on
_RAILWAY = ((13_000, -2_000), (14_200, 6_000), (15_000, 12_000), (19_000, 21_000))


@dataclass(frozen=True)
class Example:
    """The layers by name, the grids of people and of heights (north up), and their north-west corner."""

    layers: dict[str, Layer]
    population: Array
    corner: tuple[float, float]
    heights: Array


def example(work: Work, folder: Path) -> Result:
    """Write the rasters and the inspection runs into a folder. The outputs are the layers of example.gpkg."""
    made = make_example()
    work.progress.set(1)
    folder.mkdir(parents=True, exist_ok=True)
    for name, values, cell in (("population.tif", made.population, CELL_M), ("dem.tif", made.heights, DEM_CELL_M)):
        raster = GeoTiff(folder / name, values.shape[1], values.shape[0], *made.corner, cell, EXAMPLE_CRS)
        raster.write(0, 0, values)
        raster.close()
    example_runs(made.layers["pipeline"], made.layers["sites"]).write(folder)
    return Result(made.layers)


def _curve(points: Array, rounds: int = 3) -> shapely.LineString:
    """A line with its corners cut, again and again."""
    for _ in range(rounds):
        cut = np.stack([0.75 * points[:-1] + 0.25 * points[1:], 0.25 * points[:-1] + 0.75 * points[1:]], axis=1)
        points = np.vstack([points[:1], cut.reshape(-1, 2), points[-1:]])
    return shapely.LineString(points)


def _layer(name: str, shapes: Array | list[shapely.Geometry], columns: Columns) -> Layer:
    return Layer(
        name, columns, shapely.to_wkb(shapely.transform(np.array(shapes, object), lambda xy: xy + _ORIGIN)), EXAMPLE_CRS
    )


def make_example(seed: int = 7) -> Example:
    """Build the example."""
    rng = np.random.default_rng(seed)
    route = _curve(np.array(_BENDS, float))
    north = np.linspace(-_BEYOND, _HEIGHT + _BEYOND, 30)
    shore = _curve(np.column_stack([2_600 - 0.11 * north + rng.normal(0, 330, 30) - 300 * (north < 5000), north]))
    sea = shapely.Polygon([(-_BEYOND, north[0]), *shapely.get_coordinates(shore), (-_BEYOND, north[-1])]).buffer(0)
    east = np.linspace(0, _WIDTH + _BEYOND, 30)
    river = shapely.difference(
        _curve(np.column_stack([east, 11_700 + 2_300 * np.sin(east / 5_200) + rng.normal(0, 380, 30)])), sea
    )
    places = {name: np.array(at, float) for name, at, _, _ in _SETTLEMENTS}
    links = (("Saltmouth", "Oakley", "Eastwick", "Highfield"), ("Fenby", "Eastwick", "Millbrook", "Stanton"))
    roads = [_curve(np.array([places[name] for name in names]), 1) for names in links]

    houses, storeys = _buildings(rng, shapely.union_all([sea, river.buffer(40), route.buffer(14)]))
    units = np.where(storeys >= 3, storeys * 2, 1)
    centres = shapely.get_coordinates(shapely.centroid(houses))
    bins: Any = np.arange(0, _HEIGHT + 1, CELL_M), np.arange(0, _WIDTH + 1, CELL_M)
    people = np.histogram2d(centres[:, 1], centres[:, 0], bins, weights=units * rng.uniform(1.6, 3.2, len(units)))[0][
        ::-1
    ]

    sites = [(16_300, 9_380), (17_500, 10_900), (24_350, 7_480)]
    soil = [
        shapely.box(-1, -1, 7_000, _HEIGHT),
        shapely.box(7_000, -1, 22_000, _HEIGHT),
        shapely.box(22_000, -1, _WIDTH, _HEIGHT),
    ]
    spots = shapely.line_interpolate_point(route, rng.beta(1.4, 2.2, 9), normalized=True)
    layers = [
        _pipeline(rng, route),
        _layer("buildings", houses, {"units": units, "storeys": storeys}),
        _layer(
            "sites",
            shapely.points(sites),
            {"name": objects(["Eastwick School", "Eastwick Hospital", "Millbrook Care Home"])},
        ),
        _layer("water", [sea, river.buffer(35)], {"name": objects(["Sea", "River"])}),
        _layer("roads", roads, {"name": objects(["Coast Road", "Valley Road"])}),
        _layer("rails", [_curve(np.array(_RAILWAY, float))], {"name": objects(["Eastwick Railway"])}),
        _layer("unstable", [shapely.Point(28_500, 10_200).buffer(350)], {"name": objects(["Highfield Slip"])}),
        _layer("places", shapely.points(list(places.values())), {"name": objects(list(places))}),
        _layer("soil", soil, {"soil": objects(["sand", "clay", "loam"])}),
        _layer("development", [shapely.box(12_200, 7_950, 12_750, 8_250)], {"people": np.array([900])}),
        _layer(
            "incidents",
            spots,
            {"cause": objects(rng.choice(["third party", "corrosion", "defect"], 9, p=[0.5, 0.35, 0.15]).tolist())},
        ),
    ]
    oil, streams = oil_layers(river, _curve, _layer)
    layers += [*oil, _layer("sea", [sea], {"name": objects(["Sea"])})]
    corner = _ORIGIN[0], _ORIGIN[1] + _HEIGHT
    return Example({layer.name: layer for layer in layers}, people, corner, ground(streams, sea, _WIDTH, _HEIGHT))


def _buildings(rng: np.random.Generator, keep_out: shapely.Geometry) -> tuple[Array, Array]:
    """Footprints on the plots of a street grid in each settlement, and scattered farms."""
    centres, angles, storeys = (
        [rng.uniform((0, 0), (_WIDTH, _HEIGHT), (520, 2)) @ (1, 1j)],
        [rng.uniform(0, np.pi, 520)],
        [np.ones(520, int)],
    )
    for _, at, radius, count in _SETTLEMENTS:
        turn, spread = rng.uniform(0, np.pi), rng.normal(0, radius * np.array([0.75, 0.5]), (count, 2))
        plots = np.unique(np.round(spread[:, 0] / 24) * 24 + 1j * np.round(spread[:, 1] / 38) * 38)
        centres.append(complex(*at) + plots * np.exp(1j * turn))
        angles.append(np.full(len(plots), turn))
        central = (radius > 500) & (np.abs(plots) < 0.45 * radius)
        storeys.append(np.where(central, rng.integers(3, 7, len(plots)), rng.integers(1, 3, len(plots))))
    centre, angle, floors = (np.concatenate(part) for part in (centres, angles, storeys))
    half = rng.uniform(4, 7, (len(centre), 2)) * np.where(floors >= 3, 1.5, 1)[:, None]
    corners = (
        centre[:, None]
        + (half[:, :1] * [-1, 1, 1, -1] + 1j * half[:, 1:] * [-1, -1, 1, 1]) * np.exp(1j * angle)[:, None]
    )
    houses = shapely.polygons(np.stack([corners.real, corners.imag], axis=2))
    shapely.prepare(keep_out)
    clear = ~shapely.intersects(keep_out, houses)
    return houses[clear], floors[clear]


def _pipeline(rng: np.random.Generator, route: shapely.LineString) -> Layer:
    """The route in 20 features, with indicators for every method and a few of them missing."""
    vertices = shapely.get_coordinates(route)
    cuts = np.linspace(0, len(vertices) - 1, 21).astype(int)
    pieces = [shapely.LineString(vertices[a : b + 1]) for a, b in zip(cuts, cuts[1:])]
    i = np.arange(len(pieces))
    # From 0 (sound) to 1: an old stretch by the coast, and a crowded one past the town.
    wear = (
        0.1
        + 0.55 * np.exp(-((i - 2) ** 2) / 5)
        + 0.8 * np.exp(-((i - 9.5) ** 2) / 4)
        + 0.3 * np.exp(-((i - 15) ** 2) / 2)
    )
    section = np.searchsorted([4, 8, 12], i, "right")
    columns: Columns = {
        "line": objects(["Coast Line"] * len(i)),
        "section": objects(["Coast", "Farmland", "Eastwick", "Uplands"])[section],
        "diameter": np.where(i < 13, 762.0, 610.0),
        "pressure": np.full(len(i), 70.0),
        "confined": np.array([0.8, 0, 0.8, 0])[section],
        "planned": np.array([0, 1.0, 0, 1])[section],
        "coastal": (section == 0) * 1.0,
        "assets": np.array([120.0, 0, 292, 0])[section],
        "danger_m": np.array([60.0, 15, 100, 15])[section],
    }
    for name in METHODS:
        method = load_model(name, "natural gas").method
        for number, node in enumerate(method.indicators if isinstance(method, IndexMethod) else []):
            if all(binding.origin == "field" for binding in node.bindings):
                scale = node.scale
                values = scale.best + np.clip(wear + rng.normal(0, 0.09, len(i)), 0, 1) * (scale.worst - scale.best)
                coarse = scale.words is not None or abs(scale.worst - scale.best) > 4
                columns[node.key] = np.where(
                    (i == 18) & (number % 2 == 0), np.nan, np.round(values, 0 if coarse else 3)
                )
    return _layer("pipeline", pieces, columns | _attributes(i))


def _attributes(i: Array) -> Columns:
    """For each feature: an old, thin and shallow stretch by the coast, slabs through the town, and a few gaps."""
    old, town, upland = i < 3, (i == 9) | (i == 10), i >= 13
    protection = objects(["none", "tape", "slab and tape"])[np.select([i == 10, upland], [2, 1], 0)]
    return {
        "wall_mm": np.select([i == 18, old, town, upland], [np.nan, 8.7, 12.7, 9.5], 10.3),
        "steel": blanked(objects(["X65", "X56"])[old.astype(int)], i == 18),
        "cover_m": np.select([(i == 6) | (i == 18), old, i == 14], [np.nan, 0.7, 0.9], 1.1),
        "installed": np.select([old, upland], [1958, 1998], 1976),
        "protection": blanked(protection, i == 6),
        "loc_class": np.select([town | (i == 0), (i == 4) | (i == 14)], [3, 2], 1),
    }

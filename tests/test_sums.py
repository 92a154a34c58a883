"""Seeded checks of the geometry behind exposure, against overlays by GEOS and distances by PROJ."""

import numpy as np
import pytest
import shapely
import shapely.affinity
from harness import GEOD, column, kinds, layer, numbers, rows, run
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.geo.ground import ground_steps
from pipeline_risk.core.geo.lines import Lines
from pipeline_risk.core.geo.wkb import read_envelopes
from pipeline_risk.core.people.cells import Cells
from pipeline_risk.core.people.outlines import Outlines
from pipeline_risk.core.people.steps import Steps


def overlay(zone, polygons, density):
    return shapely.area(shapely.intersection(zone, polygons)) @ density


def patchwork(rng):
    """Polygons that share borders, overlap, leave gaps and have holes."""
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(rng.uniform(-900, 900, (40, 2)))))
    ring = shapely.Point(0, 0).buffer(300, 4).difference(shapely.box(-90, -70, 110, 60))
    return np.append(cells[:-6], [ring, shapely.box(0, -500, 400, 500)])


@pytest.mark.parametrize("seed", range(8))
def test_discs_on_a_sheared_turned_or_mirrored_grid(seed):
    rng = np.random.default_rng(seed)
    grid = rng.gamma(1, 30, (24, 24)) * (rng.random((24, 24)) < 0.6)
    row, col = np.mgrid[:24, :24].reshape(2, -1)
    cells, radii = shapely.box(col, row, col + 1, row + 1), np.array([0.05, 0.4, 1, 2.5, 5])
    matrices = np.append(rng.uniform(-1.2, 1.2, (3, 4)), [[1, 0, 0, -1]], axis=0)
    centres = np.append(rng.uniform(10, 14, (3, 2)), [[12 + 1.37e-6, 12 - 0.71e-6]], axis=0)
    found = Cells(grid[None]).in_discs(np.hstack([centres, matrices]).T, radii, SILENT)[0]
    for sums, centre, matrix in zip(found.T, centres, matrices):
        discs = shapely.buffer(shapely.Point(0, 0), radii, quad_segs=512)
        ellipses = [shapely.affinity.affine_transform(disc, [*matrix, *centre]) for disc in discs]
        expected = [overlay(ellipse, cells, grid.ravel()) for ellipse in ellipses]
        assert sums == approx(expected, rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_discs_and_stars_across_polygons(seed):
    rng = np.random.default_rng(seed)
    polygons = patchwork(rng)
    density = rng.uniform(0, 0.01, len(polygons))
    steps = Steps(Outlines.of(shapely.normalize(polygons)), density[None])
    centres = rng.uniform(-500, 500, (6, 2)) @ (1, 1j)
    here = shapely.contains_xy(polygons, centres.real[:, None], centres.imag[:, None]) @ density

    radii = np.array([20, 150, 700.0])
    found = here * np.pi * radii[:, None] ** 2 + steps.in_discs(centres, radii, SILENT)[0]
    discs = [shapely.Point(centre.real, centre.imag).buffer(radius, 512) for radius in radii for centre in centres]
    assert found.ravel() == approx([overlay(disc, polygons, density) for disc in discs], rel=1e-4, abs=1e-6)

    turns = np.arange(12) + rng.uniform(0, 1, (6, 12)) + rng.uniform(0, 12, (6, 1))
    corners = centres[:, None] + rng.uniform(30, 600, (6, 12)) * np.exp(2j * np.pi * turns / 12)
    stars = shapely.polygons(np.stack([corners.real, corners.imag], axis=2))
    found = here * shapely.area(stars) + steps.in_stars(centres, Outlines.of(stars))[0]
    assert found == approx([overlay(star, polygons, density) for star in stars], rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("length", [100, 700])
def test_a_route_along_census_borders_and_through_their_corners(length):
    x, y = np.mgrid[-1500:1500:250, -1500:2500:250].reshape(2, -1)
    people = np.random.default_rng(2).integers(0, 400, len(x))
    cells = shapely.box(x, y, x + 250, y + 250)
    segments = run("segment", INPUT=layer([[(0, -50), (0, 500), (250, 750), (250, 1000)]]), SEGMENT_LENGTH=length)
    census = {"POPULATION_LAYER": layer(list(cells), n=people.tolist()), "POPULATION_FIELD": "n"}
    result = run("exposure", INPUT=segments["OUTPUT"], **census)["OUTPUT"]
    for r in (50, 200, 500):
        zones = shapely.buffer(column(result, "shape"), r, quad_segs=256)
        assert numbers(result, f"pop_{r}") == approx([overlay(z, cells, people / 250**2) for z in zones], rel=1e-3)


def test_envelopes_vouch_only_for_valid_geometry():
    rng = np.random.default_rng(4)
    star = np.exp(2j * np.pi * np.arange(5) * 2 / 5)
    shapes = [
        *(shapely.polygons(rng.integers(0, 9, (size, 2))) for size in rng.integers(3, 7, 3000)),
        *[shapely.polygons(np.column_stack([star.real, star.imag]))] * 30,
        *[shapely.multipolygons([shapely.box(0, 1, 2, 3)]), shapely.Point(1, 2), shapely.Point(1, 2, 3), None] * 30,
        *[shapely.linestrings(rng.random((5, 2))), shapely.force_3d(shapely.box(0, 1, 2, 3))] * 30,
    ]
    shapes = np.array(shapes, object)
    boxes, valid, points = read_envelopes(shapely.to_wkb(shapes, flavor="iso"))
    assert shapely.is_valid(shapes[valid]).all() and valid.sum() > 0.5 * shapely.is_valid(shapes).sum()
    assert (boxes[valid] == shapely.bounds(shapes[valid])).all()
    assert points.sum() == 30 and shapely.equals(shapes[points], shapely.Point(1, 2)).all()


def test_a_bow_tie_among_many_footprints_is_repaired_and_counted():
    houses = [shapely.box(20, y, 30, y + 1) for y in range(0, 100, 2)]
    houses[7] = "POLYGON((-10 0, -20 10, -20 0, -10 10, -10 0))"
    result = run("exposure", "ISSUES", INPUT=layer([[(0, 0), (0, 100)]]), BUILDINGS=layer(houses))
    found = rows(result["OUTPUT"])[0]
    assert (kinds(result), found["bld_50"], found["bld_dist"]) == (["repaired"], 50, approx(10, abs=1e-3))


def test_short_and_long_steps_are_geodesics():
    rng = np.random.default_rng(0)
    for lat in (-89, -40, 0, 60, 85):
        lengths, points = 10 ** rng.uniform(-3, 4.5, 200), [(179.99, lat)]
        for length in lengths:
            points.append(GEOD.fwd(*points[-1], rng.uniform(0, 360), length)[:2])
        assert ground_steps(*np.transpose(points)) == approx(lengths, rel=0, abs=1e-7)
        lines = Lines.from_vertices(*np.transpose(points), np.array([0, len(points)]))
        share = rng.random(200)
        middle = lines.points(np.zeros(200, int), lines.along[:-1] + share * lengths)
        start, end = np.transpose(points[:-1]), np.transpose(points[1:])
        expected = GEOD.fwd(*start, GEOD.inv(*start, *end)[0], share * lengths)[:2]
        assert GEOD.inv(*middle, *expected)[2].max() < 1e-6

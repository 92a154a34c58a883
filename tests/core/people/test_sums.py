"""The fast sums of people against plain geometry."""

import numpy as np
import pytest
import shapely
import shapely.affinity
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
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

"""Seeded checks of the geometry behind exposure, against overlays by GEOS and distances by PROJ."""

import numpy as np
import pytest
import shapely
import shapely.affinity
from harness import column, kinds, layer, numbers, rows, run
from pytest import approx


def overlay(zone, polygons, density):
    return shapely.area(shapely.intersection(zone, polygons)) @ density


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


def test_a_bow_tie_among_many_footprints_is_repaired_and_counted():
    houses = [shapely.box(20, y, 30, y + 1) for y in range(0, 100, 2)]
    houses[7] = "POLYGON((-10 0, -20 10, -20 0, -10 10, -10 0))"
    result = run("exposure", "ISSUES", INPUT=layer([[(0, 0), (0, 100)]]), BUILDINGS=layer(houses))
    found = rows(result["OUTPUT"])[0]
    assert (kinds(result), found["bld_50"], found["bld_dist"]) == (["repaired"], 50, approx(10, abs=1e-3))

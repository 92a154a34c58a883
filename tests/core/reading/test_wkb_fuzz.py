"""Damaged WKB gives a result or an `InputError`, and every feature is either used or listed."""

import contextlib
import struct

import numpy as np
import pytest
import shapely
from common import rounds

from pipeline_risk.core.base.arrays import objects
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.geo.ground import Plane
from pipeline_risk.core.geo.wkb import read_envelopes
from pipeline_risk.core.reading.features import Features
from pipeline_risk.core.reading.geometry import read_lines, shapes_of

CRS, ORIGIN = "EPSG:32632", (500_000, 5_000_000)
SEEDS = range(rounds(60))
TEXTS = (
    "POINT (10 20)",
    "POINT Z (10 20 3)",
    "MULTIPOINT (10 20, 30 40)",
    "LINESTRING (0 0, 100 50, 200 0)",
    "LINESTRING Z (0 0 1, 900 50 2)",
    "MULTILINESTRING ((0 0, 100 0), (100 0, 100 80, 0 90))",
    "POLYGON ((0 0, 30 0, 30 20, 0 20, 0 0))",
    "POLYGON ((0 0, 900 0, 900 900, 0 0), (500 100, 600 100, 600 200, 500 100))",
    "MULTIPOLYGON (((0 0, 30 0, 30 20, 0 20, 0 0)))",
    "GEOMETRYCOLLECTION (POINT (5 5), LINESTRING (0 0, 70 70), POLYGON ((0 0, 9 0, 9 9, 0 0)))",
)
ODD_NUMBERS = (np.nan, np.inf, -np.inf, 1e308, -1e308, 1e150, 5e-324, 0.0, 3e7)
ODD_COUNTS = (0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 15, 17, 1002, 2002, 3005, 0x80000002, 0x20000005, 2**32 - 1)


def shifted(text):
    shape = shapely.from_wkt(text)
    return shapely.transform(shape, lambda xy: xy + (*ORIGIN, 0)[: xy.shape[1]], include_z=shape.has_z)


def with_a_stub(order="<", kind=2, width=2):
    """A multi-line of 100 m whose second part has one vertex, which GEOS rejects."""
    mark, extra = b"\x01" if order == "<" else b"\0", (7.0,) * (width - 2)
    start, end = (*ORIGIN, *extra), (ORIGIN[0] + 100, ORIGIN[1], *extra)
    parts = (
        struct.pack(f"{order}II{2 * width}d", kind, 2, *start, *end),
        struct.pack(f"{order}II{width}d", kind, 1, *end),
    )
    return mark + struct.pack(f"{order}II", kind + 3, 2) + b"".join(mark + part for part in parts)


SOUND = [
    *(shapely.to_wkb(shifted(text), byte_order=order) for text in TEXTS for order in (0, 1)),
    with_a_stub(),
    with_a_stub(">", 1002, 3),
]
LINE = shapely.to_wkb(shifted("LINESTRING (0 0, 1000 0)"))
ROUTE = read_lines(Layer("route", {}, objects([LINE]), CRS), Issues()).lines


def damaged(wkb, random):
    data = bytearray(wkb)
    for _ in range(random.integers(1, 3)):
        at, how = int(random.integers(len(data) + 1)), random.integers(6)
        if how == 0:
            del data[at:]
        elif how == 1:
            data[at : at + 1] = random.bytes(1)
        elif how == 2:
            data[at:at] = random.bytes(random.integers(1, 9))
        elif how == 3:
            at = random.choice([1, 5, 9, 10, 14])
            data[at : at + 4] = struct.pack("<I", random.choice(ODD_COUNTS))
        else:
            at = max(len(data) - 8 * int(random.integers(1, 9)), 0)
            data[at : at + 8] = struct.pack("<d", random.choice(ODD_NUMBERS))
    return bytes(data)


def mutants(seed):
    random = np.random.default_rng(seed)
    return [damaged(wkb, random) for wkb in SOUND]


def layer_of(*items):
    return Layer("damaged", {}, objects(items), CRS)


@pytest.mark.parametrize(
    ("order", "kind", "width"), [("<", 2, 2), (">", 2, 2), ("<", 1002, 3), ("<", 3002, 4), ("<", 0x80000002, 3)]
)
def test_a_part_of_one_vertex_does_not_cost_its_line(order, kind, width):
    assert shapes_of(layer_of(with_a_stub(order, kind, width)))[0].length == 100


def test_one_damaged_shape_costs_no_other():
    for seed in SEEDS:
        assert shapes_of(layer_of(*mutants(seed), None, b"", LINE))[-1].length == 1000


def test_a_line_is_used_or_listed():
    results = 0
    for wkb in (wkb for seed in SEEDS for wkb in mutants(seed)):
        issues = Issues()
        with contextlib.suppress(InputError):
            parts = read_lines(layer_of(wkb, LINE), issues)
            assert np.isfinite(parts.lines.lengths).all() and (0 in parts.rows or issues.found), wkb.hex()
            results += len(issues.as_layer(CRS)) >= 0
    assert results > 1000 / 60 * len(SEEDS)


def test_features_near_a_route_have_finite_shapes():
    results = 0
    for wkb in (wkb for seed in SEEDS[: rounds(5)] for wkb in mutants(seed)):
        with contextlib.suppress(InputError):
            features = Features(layer_of(*[wkb] * 20), ROUTE, 300, Issues(), SILENT)
            shapes = features.near(Plane(ROUTE.xyz[0]), (-2e3, -2e3, 2e3, 2e3)).polygons()
            assert np.isfinite(shapely.get_coordinates(shapes)).all() and shapely.is_valid(shapes).all(), wkb.hex()
            results += 1
    assert results > 12 * rounds(5)


def test_a_hole_that_strays_off_the_earth_is_refused():
    stray = shifted("POLYGON ((0 0, 900 0, 900 900, 0 0), (500 100, 1e150 100, 600 200, 500 100))")
    with pytest.raises(InputError, match="are impossible"):
        Features(layer_of(shapely.to_wkb(stray)), ROUTE, 300, Issues(), SILENT)


def test_an_envelope_that_is_called_valid_is_that_of_geos():
    items = objects([wkb for seed in SEEDS for wkb in (*mutants(seed), *SOUND)])
    found = read_envelopes(items)
    placed = found.valid & np.isfinite(found.boxes).all(axis=1)
    shapes = shapely.from_wkb(items[placed])
    assert placed.sum() > 3 * len(SEEDS) and shapely.is_valid(shapes).all()
    assert np.array_equal(found.boxes[placed], shapely.bounds(shapes))

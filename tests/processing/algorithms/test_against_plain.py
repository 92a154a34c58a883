"""Class, consequence area, societal and individual risk against plain sums, on seeded networks."""

import numpy as np
import plain
import pytest
import shapely
from harness import column, kinds, layer, numbers, points, raster, rows
from harness import run_flat as run
from pytest import approx

RANKS = {None: -1, "acceptable": 0, "ALARP": 1, "intolerable": 2}


def given(pipes, seed):
    """Odd seeds draw the trunk in one piece, past its first branch."""
    pipes = pipes.drawn() if seed % 2 else pipes
    return {"INPUT": layer(pipes.lines, d=pipes.diameter, p=pipes.pressure)}


SIZES = {"DIAMETER_FIELD": "d", "PRESSURE_FIELD": "p"}


def sampled(result, field, xy, default=None, margin=2.5):
    """A field's value at points of the pipe, and which points are clear of the ends of the stretches."""
    found, clear, spots = np.full(len(xy), default, object), np.ones(len(xy), bool), shapely.points(xy)
    for row in rows(result["OUTPUT"]):
        found[shapely.distance(row["shape"], spots) < 0.01] = row[field]
        clear &= shapely.distance(row["shape"].boundary, spots) > margin
    return found, clear


def town(pipes, seed):
    rng = np.random.default_rng(seed)
    places = plain.clusters(pipes, seed, 5, 7, 130)
    tall = (np.arange(len(places)) < 3) & (seed % 3 == 0)
    return (
        places,
        np.where(tall, 9, rng.integers(1, 4, len(places))),
        np.where(tall, 4, rng.integers(1, 4, len(places))),
    )


@pytest.mark.parametrize("seed", range(8))
def test_class_location(seed):
    pipes = plain.network(seed)
    places, units, storeys = town(pipes, seed)
    xy, expected = plain.classes(pipes, places, units, storeys)
    buildings = points(places, u=units.tolist(), s=storeys.tolist())
    result = run("classlocation", **given(pipes, seed), BUILDINGS=buildings, UNITS_FIELD="u", STOREYS_FIELD="s")
    found, clear = sampled(result, "loc_class", xy)
    assert found[clear].tolist() == expected[clear].tolist() and expected.max() > 1


@pytest.mark.parametrize("seed", range(4))
def test_the_class_estimated_from_people(seed):
    pipes = plain.network(seed)
    places, units, _ = town(pipes, seed)
    xy, expected = plain.classes(pipes, places, units, units * 0)
    census = layer([*shapely.box(*(places - 0.05).T, *(places + 0.05).T)], n=(units * 2.5001).tolist())
    plan = {"POPULATION_LAYER": whole_ground(census), "POPULATION_FIELD": "n"}
    found, clear = sampled(run("classlocation", **given(pipes, seed), **plan), "loc_class", xy, margin=30)
    assert (found[clear] == expected[clear]).mean() > 0.97 and found.max() == expected.max()


def whole_ground(census, hole=None):
    """Census areas, and one with nobody for all the ground around them but a hole."""
    shapes = column(census, "shape")
    rest = shapely.box(-9000, -9000, 9000, 9000).difference(shapely.union_all([*shapes, hole]))
    kept = [(shape, n) for shape, n in zip(shapes, column(census, "n")) if hole is None or not hole.intersects(shape)]
    return layer([rest, *(shape for shape, _ in kept)], n=[0.0, *(n for _, n in kept)], name="census")


@pytest.mark.parametrize("seed", range(6))
def test_consequence_areas(seed):
    pipes = plain.network(seed)
    places, units, _ = town(pipes, seed)
    xy, expected = plain.areas(pipes, places, 3 * units)
    buildings = points(places, u=(3 * units).tolist())
    result = run("hca", **given(pipes, seed), **SIZES, BUILDINGS=buildings, UNITS_FIELD="u", HCA_METHOD=1)
    found, clear = sampled(result, "kind", xy, "")
    assert found[clear].tolist() == np.array(["", "MCA", "HCA"])[expected[clear]].tolist() and expected.max() == 2


def groups(pipes, seed):
    places = plain.clusters(pipes, seed, 5, 3, 45)
    return places, np.random.default_rng(seed).integers(5, 70, len(places)).astype(float)


def as_areas(places, people, half=0.25):
    return layer([*shapely.box(*(places - half).T, *(places + half).T)], n=people.tolist())


@pytest.mark.parametrize("seed", range(6))
def test_societal_risk(seed):
    pipes = plain.network(seed)
    places, people = groups(pipes, seed)
    xy, expected, deaths = plain.societal(pipes, places, people)
    census = whole_ground(as_areas(places, people))
    result = run(
        "fncurve", "SECTIONS", "WORST", **given(pipes, seed), **SIZES, POPULATION_LAYER=census, POPULATION_FIELD="n"
    )
    assert numbers(result["WORST"], "fn_ratio")[0] == approx(expected.max(), rel=0.04)
    assert numbers(result["WORST"], "length_m").sum() == approx(1000, abs=0.1)
    assert numbers(result["SECTIONS"], "deaths_yr").sum() == approx(deaths, rel=0.01)
    found, clear = sampled(result, "verdict", xy, margin=35)
    clear &= (np.abs(expected - 1) > 0.06) & (np.abs(expected / 0.01 - 1) > 0.06)
    assert [RANKS[v] for v in found[clear]] == ((expected > 0.01).astype(int) + (expected > 1))[clear].tolist()
    assert expected.max() > 0.01


@pytest.mark.parametrize("form", ["point", "polygon", "raster"])
@pytest.mark.parametrize(
    ("diameter", "pressure", "people", "offsets"),
    [(762, 70, 100, (0, 60, 122, 131, 137, 170, 215)), (100, 20, 500, (0, 3, 8, 9.5, 12, 16))],
)
def test_a_group_at_any_offset(form, diameter, pressure, people, offsets, tmp_path):
    pipes = plain.Network([shapely.LineString([(0, -450), (0, 450)])], [diameter], [pressure])
    for offset in offsets:
        place, count = np.array([[offset, 7.3]]), np.array([float(people)])
        expected = plain.dutch_ratio(*plain.accidents(pipes, place, count, diameter / 5000)[3:])
        if form == "raster":
            if offset not in (122, 8):
                continue
            cell = diameter / 400
            cells = np.zeros((1301, 1301) if diameter > 500 else (401, 401))
            cells[len(cells) // 2, len(cells) // 2] = people
            half = len(cells) / 2 * cell
            path = raster(tmp_path / "group.tif", cells, offset - half, 7.3 + half, cell)
            population = {"POPULATION_RASTER": path}
        else:
            # The second point says that the first is an address, and no cell of a coarse census.
            source = (
                points([*place, (3000, 0)], n=[people, 1])
                if form == "point"
                else whole_ground(as_areas(place, count, 0.05))
            )
            population = {"POPULATION_LAYER": source, "POPULATION_FIELD": "n"}
        result = run("fncurve", "WORST", **given(pipes, 0), **SIZES, **population)
        assert numbers(result["WORST"], "ratio_lo")[0] == approx(expected, rel=0.05), offset
        if offset in (122, 8):
            assert expected == approx({122: 1.21, 8: 2.17}[offset], rel=0.02)
            assert column(result["WORST"], "verdict") == ["intolerable"]


@pytest.mark.parametrize("seed", range(3))
def test_individual_risk(seed):
    pipes = plain.network(seed)
    result = run("individualrisk", "TRANSECTS", **given(pipes, seed), **SIZES, TRANSECT_SPACING=700, CELL_SIZE=10)
    found = rows(result["TRANSECTS"])[::7]
    expected = plain.individual(pipes, shapely.get_coordinates([row["shape"] for row in found]))
    assert [row["ir"] for row in found] == approx(expected, rel=0.02, abs=1e-10)
    for contour in rows(result["OUTPUT"]):
        edge = shapely.get_coordinates(contour["shape"])[::60]
        assert np.median(plain.individual(pipes, edge)) == approx(contour["ir_level"], rel=0.03)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("algorithm", "field"), [("classlocation", "loc_class"), ("fncurve", "verdict"), ("assess", "risk_level")]
)
def test_more_people_or_a_hole_never_give_a_more_confident_lower_result(algorithm, field, seed):
    pipes = plain.network(seed)
    places, people = groups(pipes, seed)
    xy, census = pipes.samples(25)[1], as_areas(places, people / 2, 4)
    options = {**given(pipes, seed), **({} if algorithm == "classlocation" else SIZES), "POPULATION_FIELD": "n"}

    def graded(source):
        result = run(algorithm, "ISSUES", **options, POPULATION_LAYER=source)
        # A segment that is drawn as in doubt reaches up to its level_hi.
        values, clear = sampled(result, "level_hi" if algorithm == "assess" else field, xy, margin=0.1)
        return np.array([RANKS.get(value, value) for value in values]), clear, result

    known, clear, result = graded(whole_ground(census))
    assert known.min() >= 0 and "population gap" not in kinds(result)
    crowded, _, _ = graded(whole_ground(as_areas(places, people, 4)))
    assert (crowded >= known)[clear].all()
    holed, _, result = graded(whole_ground(census, shapely.Point(places[:3].mean(axis=0)).buffer(170)))
    assert ((holed >= known) | (holed < 0))[clear].all() and "population gap" in kinds(result)
    assert np.nanmin(numbers(result["OUTPUT"], "pop_cover")) < 0.99

"""Setbacks, class location and consequence areas."""

import numpy as np
import pytest
import shapely
from common import FT, data
from harness import GAS, column, even, kinds, layer, model_file, north, numbers, points, refusal, rows, run
from pytest import approx

RADIUS_FT = 0.69 * 30 * 1000**0.5


def houses(along_ft, offset_ft, **columns):
    return points([(offset_ft * FT, a * FT) for a in along_ft], **columns)


def feet(result, field, origin=0):
    return [
        (r[field], approx(r["from_m"] / FT - origin, abs=0.2), approx(r["to_m"] / FT - origin, abs=0.2))
        for r in rows(result["OUTPUT"])
    ]


ROW = range(10_000, 10_901, 20)


def test_the_us_window():
    result = run("classlocation", INPUT=north(30_000 * FT), BUILDINGS=houses(ROW, 100))
    assert feet(result, "loc_class") == [
        (1, 0, 4920),
        (2, 4920, 5620),
        (3, 5620, 15280),
        (2, 15280, 15980),
        (1, 15980, 30_000),
    ]
    assert column(result["OUTPUT"], "dwellings") == [10, 45, 46, 45, 10]
    assert set(column(result["OUTPUT"], "rule")) == {"49 CFR 192.5"}
    assert "screening" in result["log"]


def test_clustering_ends_a_class_220_yards_past_its_last_building():
    result = run("classlocation", INPUT=north(30_000 * FT), BUILDINGS=houses(ROW, 100), CLUSTER=True)
    assert feet(result, "loc_class") == [(1, 0, 9340), (3, 9340, 11560), (1, 11560, 30_000)]


@pytest.mark.parametrize(
    ("rule", "count", "offset", "expected"),
    [
        (0, 10, 0, 1),
        (0, 11, 201, 2),
        (0, 46, 202, 1),
        (1, 15, 0, 1),
        (1, 16, 0, 2),
        (1, 99, 0, 2),
        (1, 100, 199, 3),
        (1, 100, 201, 1),
    ],
)
def test_the_limits_of_both_rules(rule, count, offset, expected):
    found = run(
        "classlocation",
        INPUT=north(9000),
        BUILDINGS=points([(offset, 4000)], units=count),
        UNITS_FIELD="units",
        RULE=rule,
    )["OUTPUT"]
    assert max(column(found, "loc_class")) == expected
    if expected > 1:
        assert rows(found)[1]["length_m"] == approx(2 * (1609.344, 2000)[rule], abs=0.01)


def test_storeys_the_filter_and_the_100_yard_rule():
    buildings = houses(ROW, 100, floors=["5"] * 30 + [None] * 16, use=["home"] * 45 + ["shed"])
    given = {"INPUT": north(30_000 * FT), "BUILDINGS": buildings}
    assert max(column(run("classlocation", **given, STOREYS_FIELD="floors")["OUTPUT"], "loc_class")) == 4
    filtered = run("classlocation", "ISSUES", **given, UNINHABITED="use = 'shed'")
    assert (max(column(filtered["OUTPUT"], "loc_class")), kinds(filtered)) == (2, ["filtered"])
    assert "no field usage" in refusal("classlocation", **given, UNINHABITED="usage = 'shed'")
    school = run("classlocation", INPUT=north(9000 * FT), BUILDINGS=houses([0], 0), SITES=houses([5000], 180))
    assert feet(school, "loc_class")[1] == (3, 5000 - 240, 5000 + 240)


def test_without_buildings_the_class_is_a_marked_estimate():
    """150 people per km² are 38.9 dwellings in a mile by 440 yards, and 3.8 more past the line's end."""
    found = rows(run("classlocation", INPUT=north(12_000), **even(150, (-3000, -3000, 3000, 6000)))["OUTPUT"])
    assert [r["loc_class"] for r in found] == [2, None]
    assert found[0]["dwellings"] == approx(150 * (1.609344 * 0.402336 + np.pi * 0.201168**2 / 2) / 2.5, abs=0.1)
    assert found[0]["basis"] == "estimate from population" and "unchecked" in found[0]["rule"]
    assert "needs buildings" in refusal("classlocation", INPUT=north(100))


def test_a_hole_in_the_buildings_is_listed_where_the_population_shows_it():
    """400 people per km² are 104 dwellings in a window. The buildings end at 2,995 m, and class 2 a mile past 2,895."""
    built = points([(20, y) for y in range(5, 3000, 10)], name="houses")
    result = run("classlocation", "ISSUES", INPUT=north(9000), BUILDINGS=built, **even(400))
    (found,) = rows(result["ISSUES"])
    assert (found["kind"], found["layer"]) == ("few buildings", "houses") and "4,504 to 9,000 m" in found["message"]
    assert found["shape"].y == approx((4504 + 9000) / 2, abs=1) and column(result["OUTPUT"], "loc_class")[-1] == 1
    assert kinds(run("classlocation", "ISSUES", INPUT=north(9000), BUILDINGS=built, **even(100))) == []
    assert kinds(run("classlocation", "ISSUES", INPUT=north(4000), BUILDINGS=built, **even(400))) == []


def wiggly(seed):
    rng = np.random.default_rng(seed)
    heading = np.cumsum(rng.normal(0, 0.7, 30))
    vertices = np.cumsum(rng.uniform(100, 400, (30, 1)) * np.column_stack([np.sin(heading), np.cos(heading)]), axis=0)
    line = shapely.LineString(vertices)
    centres = shapely.get_coordinates(shapely.line_interpolate_point(line, rng.random(5), normalized=True))
    return vertices, line, np.repeat(centres, 24, axis=0) + rng.normal(0, 170, (120, 2))


def value_at(result, field, chainage, default=None):
    found = np.full(len(chainage), default, object)
    for r in rows(result["OUTPUT"]):
        found[(chainage >= r["from_m"]) & (chainage <= r["to_m"])] = r[field]
    return found


def near_an_end(result, chainage, metres):
    ends = np.concatenate([numbers(result["OUTPUT"], "from_m"), numbers(result["OUTPUT"], "to_m"), [-9]])
    return np.abs(chainage[:, None] - ends).min(axis=1) <= metres


@pytest.mark.parametrize("seed", range(6))
def test_the_sliding_window_agrees_with_brute_force(seed):
    """Every metre, a building is beside the route where its distance has a local minimum within 220 yards."""
    _, line, xy = wiggly(seed)
    at = np.linspace(0, line.length, int(line.length * 4))
    distance = np.linalg.norm(shapely.get_coordinates(shapely.line_interpolate_point(line, at))[:, None] - xy, axis=2)
    padded = np.pad(distance, ((1, 1), (0, 0)), constant_values=np.inf)
    beside = np.vstack(
        [
            np.zeros(len(xy)),
            ((distance <= 201.168) & (distance <= padded[:-2]) & (distance <= padded[2:])).cumsum(axis=0),
        ]
    )
    size = round(1609.344 / at[1]) + 1
    counts = (beside[size:] > beside[:-size]).sum(axis=1)
    expected = 1 + sum(np.convolve(counts >= limit, np.ones(size)) > 0.5 for limit in (11, 46))
    result = run("classlocation", INPUT=layer([line]), BUILDINGS=points(xy))
    assert ((value_at(result, "loc_class", at) == expected) | near_an_end(result, at, 1)).all()
    assert len(set(expected)) > 1


@pytest.mark.parametrize("seed", range(4))
def test_impact_circles_agree_with_brute_force_on_footprints(seed):
    _, line, xy = wiggly(seed)
    shapes = shapely.box(*xy.T, *(xy + [25, 12]).T)
    at = np.arange(0, line.length, 0.5)
    counts = (shapely.distance(shapely.line_interpolate_point(line, at)[:, None], shapes) <= 220).sum(axis=1)
    high, moderate = (np.convolve(counts >= limit, np.ones(881), "same") > 0.5 for limit in (20, 5))
    result = run("hca", INPUT=layer([line]), BUILDINGS=layer(list(shapes)), HAZARD_DISTANCE=220, HCA_METHOD=1)
    expected = np.where(high, "HCA", np.where(moderate, "MCA", ""))
    assert ((value_at(result, "kind", at, "") == expected) | near_an_end(result, at, 1)).all()
    assert moderate.any()


@pytest.mark.parametrize(
    ("algorithm", "output", "field", "options"),
    [
        ("classlocation", "OUTPUT", "loc_class", {}),
        ("classlocation", "OUTPUT", "loc_class", {"CLUSTER": True}),
        ("hca", "OUTPUT", "kind", GAS),
        ("setback", "STRETCHES", "rule", {"DISTANCE": 60}),
    ],
)
def test_reversing_or_splitting_a_route_changes_nothing_on_the_ground(algorithm, output, field, options):
    vertices, _, xy = wiggly(7)
    pieces = [vertices[a : b + 1][:: 1 if i % 2 else -1] for i, (a, b) in enumerate(((20, 29), (0, 7), (7, 20)))]
    near = {"FEATURES" if algorithm == "setback" else "BUILDINGS": points(xy)}
    grounds = []
    for lines, more in (
        (layer([vertices]), {}),
        (layer([vertices[::-1]]), {}),
        (layer(pieces, n=[1, 2, 3]), {"ROUTE_FIELD": "n"}),
    ):
        found = rows(run(algorithm, output, INPUT=lines, **near, **options, **more)[output])
        grounds.append(
            {
                value: shapely.multilinestrings([r["shape"] for r in found if r[field] == value])
                for value in {r[field] for r in found}
            }
        )
    assert grounds[0]
    for other in grounds[1:]:
        assert {k: v.length for k, v in other.items()} == approx({k: v.length for k, v in grounds[0].items()}, abs=0.1)
        assert all(other[k].buffer(0.1).contains(v) for k, v in grounds[0].items())


def test_a_window_runs_through_a_branch_and_across_the_seam_of_a_ring():
    village = points([(50, 2500 + 25 * i) for i in range(46)])
    tee = layer([[(0, 0), (0, 3000)], [(0, 3000), (0, 6000)], [(0, 3000), (-3000, 3000)]])
    ring = layer([[(0, 3000), (0, 6000), (-4000, 6000), (-4000, 0), (0, 0), (0, 3000)]])
    for lines in (tee, ring):
        found = rows(run("classlocation", INPUT=lines, BUILDINGS=village)["OUTPUT"])
        assert sum(r["length_m"] for r in found if r["loc_class"] == 3) == approx(2 * 1609.344 - 45 * 25, abs=0.1)
        assert sum(r["length_m"] for r in found) == approx(sum(s.length for s in column(lines, "shape")), abs=0.1)


def test_the_class_reaches_the_scoring_models():
    route = north(30_000 * FT, k_third=50)
    classes = run("classlocation", INPUT=route, BUILDINGS=houses(ROW, 100))["OUTPUT"]
    assert column(
        run("assess", INPUT=route, TABLES=[classes], METHOD=2, SEGMENT_LENGTH=20_000)["OUTPUT"], "pop_score"
    ) == [1, 2, 3, 2, 1]


def areas(method=1, **parameters):
    return run("hca", "CIRCLES", INPUT=north(20_000 * FT, -10_000 * FT), **{**GAS, **parameters}, HCA_METHOD=method)


@pytest.mark.parametrize("method", [0, 1])
def test_one_identified_site(method):
    result = areas(method, SITES=houses([0], 301))
    assert result["HCA_LENGTH"] / FT == approx(2 * (RADIUS_FT + (RADIUS_FT**2 - 301**2) ** 0.5), abs=0.1)
    assert areas(method, SITES=houses([0], 300))["HCA_LENGTH"] / FT == approx(2472.8, abs=0.2)
    assert "identified site" in column(result["OUTPUT"], "reason")[0]
    radius = RADIUS_FT * FT
    assert rows(result["CIRCLES"])[0]["shape"].area == approx(np.pi * radius**2 + 2 * radius * 20_000 * FT, rel=1e-3)


def test_twenty_houses_and_nineteen():
    twenty = feet(areas(BUILDINGS=houses(range(0, 381, 20), 300)), "kind", 10_000)
    assert [kind for kind, _, _ in twenty] == ["MCA", "HCA", "MCA"]
    assert twenty[1] == ("HCA", -856.4, 1236.4)
    assert column(areas(BUILDINGS=houses(range(0, 361, 20), 300))["OUTPUT"], "kind") == ["MCA"]


def test_method_1_takes_class_3_and_counts_buildings_only_in_a_large_circle():
    twenty = houses(range(0, 381, 20), 300)
    assert areas(0, BUILDINGS=twenty)["HCA_LENGTH"] == 0
    assert areas(0, BUILDINGS=twenty, DIAMETER=36)["HCA_LENGTH"] > 0
    assert areas(0, BUILDINGS=houses(range(0, 901, 20), 100))["HCA_LENGTH"] / FT == approx(15_280 - 5_620, abs=0.2)


def test_roads_wide_sites_and_unknown_sizes():
    road = areas(SITES=houses([90_000], 0), ROADS=layer([[(-900, 0), (900, 0)]]))
    assert road["MCA_LENGTH"] / FT == approx(4 * RADIUS_FT, abs=0.1)
    park = areas(SITES=layer([shapely.box(-900, -1000, 900, 1000)]))
    assert park["HCA_LENGTH"] == approx(2000 + 4 * RADIUS_FT * FT, abs=0.05)
    pipes = layer([[(0, 0), (0, 1000)], [(0, 1000), (0, 2000)]], d=[600, None])
    found = rows(run("hca", INPUT=pipes, SITES=points([(900, 0)]), DIAMETER_FIELD="d", PRESSURE=70)["OUTPUT"])
    assert [(r["kind"], r["reason"], round(r["from_m"])) for r in found] == [(None, "the pipe size is unknown", 1000)]
    assert "DIAMETER" in refusal("hca", INPUT=pipes, SITES=points([(0, 0)]))


def test_a_development_shows_the_change():
    plan = {
        "DEVELOPMENT": layer([shapely.box(20, 0, 120, 100)], people=150),
        "DEVELOPMENT_FIELD": "people",
        "BUILDINGS": houses([0], 50),
    }
    classes = rows(run("classlocation", INPUT=north(9000, -4000), **plan)["OUTPUT"])
    assert max((r["loc_class"], r["class_was"]) for r in classes) == (3, 1)
    assert max(r["dwellings"] for r in classes) == approx(61)
    assert ("HCA", "none") in {(r["kind"], r["kind_was"]) for r in rows(areas(**plan)["OUTPUT"])}


def test_setback_from_the_nearest_edge():
    shapes = [shapely.box(30, 400, 90, 420), shapely.box(50.1, 0, 60, 10), shapely.box(-5, 700, 5, 720)]
    result = run(
        "setback",
        "LINES",
        "STRETCHES",
        "CORRIDOR",
        INPUT=north(1000),
        FEATURES=layer(shapes, tag=["near", "clear", "on top"]),
        DISTANCE=50,
    )
    near, top = rows(result["OUTPUT"])
    assert (near["tag"], near["route_id"], near["shape"]) == ("near", "1", shapes[0])
    assert [near["dist_m"], near["need_m"], near["short_m"], top["dist_m"]] == approx([30, 50, 20, 0], abs=1e-3)
    assert 399.99 <= near["at_m"] <= 420.01 and "50 m" in near["rule"]
    assert rows(result["LINES"])[0]["shape"].length == approx(30, abs=1e-3)
    assert [v for r in rows(result["STRETCHES"]) for v in (r["from_m"], r["to_m"])] == approx(
        [360, 460, 650, 770], abs=0.01
    )
    assert rows(result["CORRIDOR"])[0]["shape"].area == approx(100 * 1000 + np.pi * 2500, rel=2e-4)


def test_a_feature_near_two_pipes_is_checked_against_both():
    pipes = layer([[(0, 0), (0, 500)], [(100, 0), (100, 500)]], need=["25", "300 ft"], line=["thin", "thick"])
    result = run(
        "setback",
        "LINES",
        INPUT=pipes,
        ROUTE_FIELD="line",
        FEATURES=points([(20, 100), (-30, 100)]),
        DISTANCE_FIELD="need",
    )
    (found,) = rows(result["OUTPUT"])
    assert (found["route_id"], found["n_routes"], found["short_m"], found["at_m"]) == (
        "thick",
        2,
        approx(11.44, abs=0.01),
        approx(100, abs=0.01),
    )
    assert sorted(column(result["LINES"], "route_id")) == ["thick", "thin"]


def test_setback_requirements(tmp_path):
    def needs(features=None, pipes=None, **parameters):
        return column(
            run("setback", INPUT=pipes or north(2000), FEATURES=features or points([(5, 1000)]), **parameters)[
                "OUTPUT"
            ],
            "need_m",
        )

    assert needs(points([(5, 0), (5, 9)], own=[40, None]), FEATURE_DISTANCE_FIELD="own", DISTANCE=10) == [40, 10]
    assert needs(RULE=1, PRODUCT=1) == approx([15.24])
    assert (
        needs(RULE=1, PRODUCT=1, RULE_NAME="gb 50253")
        == needs(pipes=north(2000, extra_in=12), RULE=1, PRODUCT=1)
        == [15]
    )
    assert needs(RULE=2, **GAS) == approx([199.52], abs=0.01)
    outdoors = model_file(tmp_path / "m.yaml", "qra", ("-36.38", "-38.48"), ("seconds: 20", "seconds: 30"))
    assert needs(RULE=3, **GAS, MODEL=outdoors, RISK_LEVEL=str(3.51e-7 * 0.13 * 0.25 * 82.07)) == approx(
        [150], abs=0.05
    )
    assert needs(DISTANCE=1) == []

    rules = tmp_path / "rules.yaml"
    run("exportmodel", PLANNING=True, OUTPUT=rules)
    rules.write_text(
        rules.read_text("utf-8").replace(
            "setbacks:\n",
            "setbacks:\n  - {name: Schools, distance: 300 m, types: [School], diameter_mm: [500, 2000]}\n",
        ),
        "utf-8",
    )
    typed = points([(5, 0), (5, 9), (5, 19)], use=["school", "barn", None])
    assert needs(typed, RULE=1, RULES=rules, TYPE_FIELD="use", DIAMETER=600) == [300, 300]
    assert needs(typed, RULE=1, RULES=rules, TYPE_FIELD="use", DIAMETER=300) == []
    assert "No setback rule fits natural gas" in refusal("setback", INPUT=north(9), FEATURES=typed, RULE=1)
    assert "No required distance" in refusal("setback", INPUT=north(9), FEATURES=typed)


@pytest.mark.parametrize(("distance", "count"), [(10, 25), (50, 179)])
def test_setbacks_in_liechtenstein(distance, count):
    result = run(
        "setback",
        INPUT=data("liechtenstein/pipelines.gpkg"),
        FEATURES=data("liechtenstein/buildings.gpkg"),
        DISTANCE=distance,
    )
    assert result["OUTPUT"].featureCount() == count

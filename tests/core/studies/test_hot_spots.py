"""Hot spots of straight lines, whose sums can be done by hand."""

import numpy as np
import pytest
import shapely
from pytest import approx

from pipeline_risk.core.base.arrays import objects
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.route.cutting import Segments
from pipeline_risk.core.studies.hot_spots import HotSpots
from pipeline_risk.core.studies.naming import Places

CRS, X, Y = "EPSG:32632", 500_000, 5_200_000
QUIET = [1e-8]


def scored(*routes, step=100, **more):
    """Routes that run east, each as (id, x, y, the scores of its segments)."""
    rows = [(name, x + i * step, y, i * step, s) for name, x, y, scores in routes for i, s in enumerate(scores)]
    names, x, y, start, score = (np.array(column) for column in zip(*rows))
    level = np.where(np.isnan(score), np.nan, np.digitize(score, [1e-6, 1e-5, 1e-4, 1e-3]) + 1)
    columns = {"route_id": objects(names.tolist()), "from_m": start * 1.0, "to_m": start + step * 1.0}
    columns |= {"length_m": np.full(len(x), step * 1.0), "risk_score": score, "risk_level": level}
    columns |= {"risk_rank": (score > score[:, None]).sum(axis=1) + 1 + 0 * score, "risk_label": level, "driver": level}
    lines = [shapely.LineString([(X + a, Y + b), (X + a + step, Y + b)]) for a, b in zip(x, y)]
    return Segments.of(Layer("Risk", columns | more, shapely.to_wkb(objects(lines)), CRS), Issues())


def places(**shapes):
    moved = shapely.transform(objects(list(shapes.values())), lambda xy: xy + np.array([X, Y]))
    return Layer("Towns", {"NAME": objects(list(shapes))}, shapely.to_wkb(moved), CRS)


def test_a_town_is_one_place_and_ranks_by_its_deaths():
    town = [2e-4] * 5 + [5e-5] * 3 + QUIET * 3 + [9e-4] * 5
    found = HotSpots(scored(("A", 0, 0, [2e-3] + QUIET * 20 + town + QUIET * 9)), 5, True)
    table = found.layer(found.ranked)
    assert table["deaths_yr"] == approx([0.1 * (10e-4 + 15e-5 + 45e-4), 0.1 * 2e-3])
    assert (table["from_m"].tolist(), table["to_m"].tolist()) == ([2100, 0], [3700, 100])
    assert table["risk_level"].tolist() == [4, 5]
    assert shapely.length(shapely.from_wkb(table.wkb)) == approx([1300, 100])


def test_parallel_lines_and_route_ends_join():
    hot = [2e-4] * 5
    found = HotSpots(scored(("A", 0, 0, hot * 2), ("B", 0, 300, hot), ("C", 1000, 0, hot), ("D", 0, 900, hot)), 5, True)
    assert [spot.name for spot in found.ranked] == ["A and 2 other lines", "D"]


@pytest.mark.parametrize("step", [20, 100, 500])
def test_a_long_run_gives_its_peaks_whatever_the_segments(step):
    scores = np.repeat([2e-5] * 3 + [2e-3] * 3 + [2e-5] * 6 + [5e-4] * 5 + [2e-5] * 2, 500 // step)
    found = HotSpots(scored(("A", 0, 0, scores), step=step), 5, True)
    assert [spot.runs for spot in found.ranked] == [[("A", 1500, 3000)], [("A", 5000, 9500)]]
    assert [spot.deaths for spot in found.ranked] == approx([1.5 * 2e-3, 2.5 * 5e-4 + 2 * 2e-5])
    assert found.held[found.between].sum() == approx(3.5 * 2e-5)


def test_the_peaks_of_a_city_lie_apart_and_nothing_worse_is_left_between_them():
    rng = np.random.default_rng(2)
    segments = scored(*((name, 0, y, 10 ** rng.uniform(-4, -2.5, 400)) for name, y in (("A", 0), ("B", 300))))
    found, score = HotSpots(segments, 5, True), segments.layer["risk_score"]
    shapes, pipe = shapely.from_wkb(found.layer(found.ranked).wkb), shapely.from_wkb(segments.layer.wkb)
    gaps = shapely.distance(shapes[:, None], shapes)[np.triu_indices(len(shapes), 1)]
    assert len(shapes) > 3 and gaps.min() > 1950 and max(np.ptp(each.bounds[::2]) for each in shapes) <= 8200
    assert sorted(np.concatenate([found.between, *(spot.rows for spot in found.ranked)])) == list(range(800))
    peaks = np.array([score[spot.worst] for spot in found.ranked])
    assert all(score[row] <= peaks[shapely.distance(pipe[row], shapes) <= 2000].max() for row in found.between)


def test_pipe_of_one_score_is_one_place_however_long():
    segments = scored(("A", 0, 0, [2e-4] * 430))
    assert [spot.length for spot in HotSpots(segments, 5, True).ranked] == [43_000]


def test_without_deaths_the_level_and_its_length_rank():
    scores = [9e-4] + QUIET * 9 + [2e-5] * 20 + QUIET * 9 + [2e-4] * 2
    found = HotSpots(scored(("A", 0, 0, scores)), 5, False)
    assert [spot.length for spot in found.ranked] == [200, 100, 2000]
    assert np.isnan(found.layer(found.ranked)["deaths_yr"]).all()


def test_unscored_pipe_is_listed_apart():
    found = HotSpots(scored(("A", 0, 0, [np.nan] * 4 + [0.0] * 3)), 5, True)
    assert len(found.layer(found.ranked)) == 0
    assert [spot.runs for spot in found.unscored] == [[("A", 0, 400)]]


def test_names_come_from_the_line_and_a_near_place():
    segments = scored(("7", 0, 0, [3e-4]), ("8", 9000, 0, [2e-4]), ("9", 30_000, 0, [1e-4]))
    segments.layer.columns["Name"] = objects(["Coast line", None, "Spur"])
    towns = places(
        Far=shapely.Point(0, 2000), Near=shapely.Point(0, -900), County=shapely.box(8000, -9000, 25_000, 9000)
    )
    found = HotSpots(segments, 5, True, places=Places.of(towns, None, Issues()))
    assert [spot.name for spot in found.ranked] == ["Coast line near Near", "Route 8 near County", "Spur"]


def test_places_without_a_name_field_are_refused():
    towns = places(A=shapely.Point(0, 0))
    towns.columns = {"code": towns["NAME"]}
    with pytest.raises(InputError, match=r"Towns.*PLACE_FIELD.*code"):
        Places.of(towns, None, Issues())

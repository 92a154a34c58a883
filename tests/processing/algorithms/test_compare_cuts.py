"""`compare` tells a real change from what other cuts make, and names a change of product."""

import numpy as np
import pytest
import shapely
from harness import GAS, column, even, layer, north, numbers, rows, run
from qgis.core import QgsExpression, QgsExpressionContext, QgsVectorLayer

VILLAGES = [(20, 480, 200, 560), (-150, 1010, -40, 1300)]


def assessed(step, places=VILLAGES, **pipe):
    """2 km of pipe past places of 300 people each, in empty country."""
    built = [shapely.box(*place) for place in places]
    empty = shapely.box(-9000, -9000, 9000, 9000) - shapely.union_all(built)
    census = layer([*built, empty], name="census", people=[300.0] * len(built) + [0.0])
    people = {"POPULATION_LAYER": census, "POPULATION_FIELD": "people"}
    return run("assess", INPUT=north(2000), SEGMENT_LENGTH=step, **people, **{**GAS, "DIAMETER": 16, **pipe})["OUTPUT"]


def averaged(step, peaks):
    """A layer without a record. Its scores are the exact means of some peaks (middle, width, area) over 1e-5."""
    cuts = np.append(np.arange(0, 2000, step), 2000.0)
    total = 1e-5 * cuts + sum(area * np.tanh((cuts - middle) / width) / 2 for middle, width, area in peaks)
    shapes, scores = [[(0, a), (0, b)] for a, b in zip(cuts, cuts[1:])], (np.diff(total) / np.diff(cuts)).tolist()
    return layer(shapes, route_id="A", risk_score=scores, risk_level=1, risk_rank=1, risk_meth="qra")


def stretches(before, after, word):
    """Where the segments with a verdict start and end."""
    found = rows(run("compare", INPUT=before, LAYERS=[after])["OUTPUT"])
    return [row["shape"].bounds[1::2] for row in found if row["change"] == word]


@pytest.mark.parametrize("steps", [(100, 130), (130, 100), (100, 37), (37, 500), (500, 130), (100, 2000)])
def test_other_cuts_alone_are_no_change_and_a_new_peak_shows_at_its_place(steps):
    peaks = [(300, 20, 0.1), (700, 90, 0.3), (910, 40, 0.05)]
    before, same = (averaged(step, peaks) for step in steps)
    verdicts = set(column(run("compare", INPUT=before, LAYERS=[same])["OUTPUT"], "change"))
    assert "within cut" in verdicts and verdicts <= {"within cut", "unchanged"}
    worse = stretches(before, averaged(steps[1], [*peaks, (1600, 30, 0.05)]), "worse")
    assert any(start <= 1600 <= end for start, end in worse)
    assert all(start - steps[1] < 1750 and end + steps[1] > 1450 for start, end in worse)


def test_assessed_runs_show_a_new_estate_and_a_pressure_but_not_their_cuts(tmp_path):
    before = assessed(100)
    same = run("compare", INPUT=before, LAYERS=[assessed(130)], OUTPUT=tmp_path / "change.gpkg")
    assert "worse 0.00, better 0.00" in same["ANSWER"] and "within the effect of the other cuts" in same["ANSWER"]
    drawn, context = QgsVectorLayer(same["OUTPUT"]), QgsExpressionContext()
    context.setFeature(next(drawn.getFeatures("\"change\" = 'within cut'")))
    rules = drawn.renderer().rootRule().children()
    labels = [rule.label() for rule in rules if QgsExpression(rule.filterExpression()).evaluate(context)]
    assert labels == ["Within the effect of the cut"]

    worse = stretches(before, assessed(130, [*VILLAGES, (30, 1320, 130, 1420)]), "worse")
    assert any(start < 1370 < end for start, end in worse) and all(1100 < start < 1700 for start, _ in worse)

    lowered = run("compare", INPUT=before, LAYERS=[assessed(130, PRESSURE=800)])["OUTPUT"]
    verdicts = column(lowered, "change")
    assert "worse" not in verdicts and verdicts[np.argmax(numbers(lowered, "sc_1"))] == "better"


def test_a_change_of_product_is_named_and_put_down_to_the_pipe():
    def carrying(*products):
        lines = layer([[(x, 0), (x, 300)] for x in (0, 3000)], what=list(products))
        return run("assess", INPUT=lines, PRODUCT_FIELD="what", DIAMETER=200, PRESSURE=60, **even(300))["OUTPUT"]

    result = run("compare", INPUT=carrying("gas", "gas"), LAYERS=[carrying("gas", "hydrogen")])
    assert "from natural gas to hydrogen on 0.30 km" in result["ANSWER"]
    change = numbers(result["OUTPUT"], "d_deaths")
    assert change.any() and numbers(result["OUTPUT"], "d_pipe") == pytest.approx(change, rel=1e-6, abs=1e-15)

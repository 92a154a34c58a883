"""The alignment sheets of a straight route."""

import numpy as np
import pytest
import shapely
from pytest import approx

from pipeline_risk.core.base.arrays import objects
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.route.cutting import Segments
from pipeline_risk.core.studies.sheets import SheetPlan


def plan(start, end, length=1000):
    cuts = np.linspace(start, end, 8)
    lines = [shapely.LineString([(500_000 + a, 5e6), (500_000 + b, 5e6)]) for a, b in zip(cuts, cuts[1:])]
    columns = {"route_id": objects(["A"] * 7), "from_m": cuts[:-1], "to_m": cuts[1:], "risk_level": np.ones(7)}
    layer = Layer("Risk", columns, shapely.to_wkb(objects(lines)), "EPSG:32632")
    return SheetPlan(Segments.of(layer, Issues()), [length], 0)


@pytest.mark.parametrize(
    ("start", "end", "sheets"),
    [
        (0, 2017, [(0, 1000, 1000), (1000, 2017, 1017)]),
        (0, 1400, [(0, 1000, 1000), (1000, 1400, 400)]),
        (900, 2900, [(900, 2000, 1100), (2000, 2900, 1000)]),
        (900, 1100, [(900, 1100, 200)]),
    ],
)
def test_a_short_end_joins_its_neighbour_and_a_short_sheet_is_enlarged(start, end, sheets):
    found = plan(start, end)
    assert [(each.start, each.end, each.length) for each in found.sheets] == [approx(each) for each in sheets]
    assert not found.stubs


def test_ticks_are_round_in_the_readers_unit():
    ticks = plan(0, 20_000, 20_000).ticks(1609.344)
    assert ticks["at_m"] / 1609.344 == approx(range(13))

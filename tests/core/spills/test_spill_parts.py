"""A long line is worked in legs, batches and blocks. None of them may show in a result."""

import numpy as np
import pytest
from common import LOCAL
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.base.spill_options import DRAIN_RULES
from pipeline_risk.core.reading.rasters import Grid
from pipeline_risk.core.spills import draining, terrain, trails
from pipeline_risk.core.spills.heights import Dem
from pipeline_risk.core.spills.stations import Profile, line_ends
from pipeline_risk.core.spills.travel import ENDS, Travel


@pytest.mark.parametrize("rule", DRAIN_RULES)
def test_legs_drain_as_the_whole_line_though_flats_and_voids_pass_their_valves(rule, monkeypatch):
    monkeypatch.setattr(draining, "_LEG", 1)
    rng, every = np.random.default_rng(3), np.arange(3000)
    rising, void = (rng.random((2, 300)) < [[0.6], [0.15]]).repeat(10, axis=1)
    heights = np.where(void, np.nan, np.cumsum(rng.normal(0, 4, 3000) * rising + rng.normal(0, 0.02, 3000)))
    chain = every // 1100
    block, check = rng.random((2, 3000)) < 0.05
    shut, pipe = block | line_ends(chain), np.diff(chain) == 0
    at = 10.0 * np.append(0, pipe.cumsum())
    line = Profile(chain, at, heights, np.full(3000, 0.4), shut, shut | check, 1.0 * pipe)
    whole = draining.Drain(line, rule, 10).of_pieces(line.pieces)
    assert draining.drained_by_leg(line, rule, 10, line.pieces, SILENT) == approx(whole, abs=1e-4)


class Slope(Grid):
    """Cells of 10 m that fall to the east."""

    def __init__(self):
        super().__init__("slope", LOCAL, (200, 200), (0, 10, 0, 0, 0, -10))

    def read_into(self, target, inside, column, row):
        target[:] = 500 - np.arange(column, column + target.shape[1])


def test_spills_that_wait_for_their_ground_run_their_whole_way(monkeypatch):
    for module, name, value in ((terrain, "BLOCK", 16), (terrain, "_KEPT", 5), (trails, "_BATCH", 25)):
        monkeypatch.setattr(module, name, value)
    rng, dem = np.random.default_rng(1), Dem(Slope(), "m")
    (column, row), reach = rng.integers(1, 199, (2, 80)), rng.integers(0, 150, 80) * 10 + 5.0
    went = Travel(dem, *dem.degrees(column + 0.5, row + 0.5), reach, 1000, None, None, np.zeros(80, bool), SILENT)
    to_edge = (199 - column) * 10
    assert went.over_land == approx(np.minimum(reach, to_edge), abs=0.1)
    assert ENDS[went.end].tolist() == np.where(reach < to_edge, "used up", "DEM ends").tolist()

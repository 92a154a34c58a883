"""The array code of spills against plain walks, a plain flood and exhaustive search."""

import heapq
import itertools
from functools import cache

import numpy as np
import pytest
from common import LOCAL, data
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.base.spill_options import DRAIN_RULES
from pipeline_risk.core.reading.rasters import Grid, Raster
from pipeline_risk.core.spills import terrain
from pipeline_risk.core.spills.draining import Drain
from pipeline_risk.core.spills.filling import beside, filled
from pipeline_risk.core.spills.heights import Dem
from pipeline_risk.core.spills.placing import best_plans, sections
from pipeline_risk.core.spills.stations import Profile
from pipeline_risk.core.spills.trails import Trails
from pipeline_risk.core.spills.travel import ENDS, Travel

NO_CELLS = np.empty(0, np.int64)


def profile(heights, block=(), check=()):
    """Pieces of 1 m and 1 m³, too short to be level."""
    every = np.arange(len(heights))
    shut = np.isin(every, [0, every[-1], *block])
    bores, volumes = np.full(len(every), 0.4), np.ones(len(every) - 1)
    return Profile(0 * every, 1.0 * every, 1.0 * heights, bores, shut, shut | np.isin(every, check), volumes)


def walked(heights, rule):
    """The rule as it is written, on 2,000 points to a piece, from a hole at the first height."""
    z = np.interp(np.arange(0.00025, len(heights) - 1, 0.0005), np.arange(len(heights)), heights)
    hole = heights[0]
    crest = np.maximum(np.maximum.accumulate(z), np.maximum.accumulate(heights)[:-1].repeat(2000))
    empties = {
        "vented": (z >= crest) & (z >= hole),
        "sealed": (z >= crest) & (z >= hole + 10),
        "siphon": z >= np.maximum(hole, crest - 10),
        "all above": z >= hole,
    }
    return empties[rule].sum() * 0.0005


@pytest.mark.parametrize("rule", DRAIN_RULES)
def test_the_drain_is_that_of_a_plain_walk(rule):
    rng = np.random.default_rng(1)
    heights = np.concatenate([[-90], np.cumsum(rng.integers(-2, 3, 70)) * 5, [90]])  # with ties and flats
    drain, (low, high) = Drain(profile(heights), rule, 10), np.sort(rng.integers(0, 72, (2, 150)), axis=0)
    low, high = low[low < high], high[low < high]
    assert drain.ahead(low, high) == approx([walked(heights[a : b + 1], rule) for a, b in zip(low, high)], abs=0.02)
    back = [walked(heights[a : b + 1][::-1], rule) for a, b in zip(low, high)]
    assert drain.behind(high, low) == approx(back, abs=0.02)


@pytest.fixture(scope="module", params=["vented", "siphon"])
def hills(request):
    """A line, its drain, its rates of failure, and the spills at both ends of each piece with some new valves."""
    rng = np.random.default_rng(2)
    heights, rates = np.cumsum(rng.normal(0, 9, 15)), rng.uniform(0, 1, 14)
    line = profile(heights, [9], [4])
    drain = Drain(line, request.param, 10)

    @cache
    def spills_with(*new):
        before, after = profile(heights, [9, *new], [4]).stops(line.pieces)
        return np.array(
            [2 + drain.behind(at, before) + drain.ahead(at, after) for at in (line.pieces, line.pieces + 1)]
        )

    return line, drain, rates, spills_with


@pytest.mark.parametrize("objective", ["worst", "expected"])
def test_the_valves_are_the_best_of_all_choices(hills, objective):
    line, drain, rates, spills_with = hills

    def cost(new):
        spills = spills_with(*new)
        return spills.max() if objective == "worst" else spills.mean(axis=0) @ rates

    plans = best_plans(sections(line, drain, 2, np.outer([0, 0, 1], rates), 1, SILENT), 3, objective, SILENT)
    for number, plan in enumerate(plans):
        best = min(map(cost, itertools.combinations(range(1, 14), number)))
        assert len(set(plan.stations)) == number and getattr(plan, objective) == approx(best) == cost(plan.stations)


def flooded(heights, outlets):
    """Barnes's priority flood."""
    level, seen = heights.copy(), outlets.copy()
    queue = sorted((heights[cell], cell) for cell in zip(*np.nonzero(outlets & np.isfinite(heights))))
    while queue:
        height, (row, column) = heapq.heappop(queue)
        for cell in itertools.product(range(row - 1, row + 2), range(column - 1, column + 2)):
            if 0 <= cell[0] < len(level) and 0 <= cell[1] < level.shape[1] and not seen[cell]:
                seen[cell], level[cell] = True, max(height, level[cell])
                heapq.heappush(queue, (level[cell], cell))
    return level


@pytest.mark.parametrize("seed", range(4))
def test_pits_fill_as_in_a_plain_flood(seed):
    rng = np.random.default_rng(seed)
    heights = rng.normal(0, 3, (50, 70)).cumsum(axis=0).round(seed % 2)
    heights[20:23, 30:33] = np.nan
    outlets = beside(np.isnan(heights)) | (rng.random(heights.shape) < 0.002)
    np.testing.assert_array_equal(filled(heights, outlets), flooded(heights, outlets))


@pytest.fixture
def alps():
    return Dem(Raster(data("liechtenstein/dem_50m.tif"), "dem"), "m")


def test_the_fill_of_liechtenstein_is_that_of_five_other_tools(alps):
    heights = alps.window(0, 0, alps.width, alps.height)
    raised = filled(heights, beside(np.isnan(heights))) - heights
    assert (raised > 0).sum() == 23_265 and np.nanmax(raised) == approx(50.983, abs=1e-3)
    assert np.nansum(raised) * 2500 == approx(151_244_920, rel=1e-6)


def test_off_the_flats_every_step_is_the_steepest(alps):
    heights = alps.window(0, 0, alps.width, alps.height)
    level, ground = filled(heights, beside(np.isnan(heights))), terrain.Terrain(alps, NO_CELLS, SILENT)
    cells = np.random.default_rng(0).choice(np.flatnonzero(~beside(np.isnan(heights) | (level > heights))), 300)
    for cell, ahead in zip(cells, ground.step(cells)[0]):
        row, column = divmod(cell, alps.width)
        around = [(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
        slopes = {
            cell + i * alps.width + j: (level[row, column] - level[row + i, column + j]) / np.hypot(i, j)
            for i, j in around
        }
        assert slopes[ahead] == approx(max(slopes.values()), rel=1e-3)


class Made(Grid):
    def __init__(self, heights):
        super().__init__("made", LOCAL, heights.shape[::-1], (0, 10, 0, 0, 0, -10))
        self.heights, self.cells_read = heights, 0

    def read_into(self, target, inside, column, row):
        target[:] = self.heights[row : row + target.shape[0], column : column + target.shape[1]]
        self.cells_read += target.size


def travel(grid, column, row, reach):
    dem = Dem(grid, "m")
    place = dem.degrees(np.array([column + 0.5]), np.array([row + 0.5]))
    return Travel(dem, *place, np.array([reach]), 1000, None, None, np.zeros(1, bool), SILENT)


def test_only_the_ground_on_the_way_is_read():
    grid = Made(np.broadcast_to(3000 - 0.1 * np.arange(20_000), (20_000, 20_000)))
    went = travel(grid, 5000, 5000, 9000.0)
    assert (ENDS[went.end[0]], went.over_land[0]) == ("used up", 9000) and grid.cells_read <= 3 * 704**2


@pytest.mark.parametrize(("radius", "end"), [(14, "DEM ends"), (90, "wide hollow")])
def test_a_hollow_wider_than_a_block_is_crossed_or_unknown(radius, end, monkeypatch):
    monkeypatch.setattr(terrain, "BLOCK", 16)
    monkeypatch.setattr(terrain, "MARGIN", 8)
    y, x = np.mgrid[:200, :200]
    away = np.hypot(x - 96, y - 96)
    assert ENDS[travel(Made(500 - np.abs(away - radius) - 0.01 * x), 90, 90, 20_000.0).end[0]] == end


def test_each_item_is_met_where_a_plain_walk_first_meets_it():
    rng = np.random.default_rng(3)
    following = np.minimum(np.arange(200) + rng.integers(1, 6, 200), 199)
    trails = Trails(np.arange(200), following, np.ones(200), NO_CELLS)
    node, item = np.nonzero(rng.random((200, 6)) < np.linspace(0.02, 0.9, 6))
    wanted = {}
    for start in range(200):
        at = start
        for metres in range(13):
            for met in item[node == at]:
                wanted.setdefault((start, met), metres)
            at = following[at]
    start, met, metres = trails.meetings(np.arange(200), np.full(200, 12.0), node, item)
    assert dict(zip(zip(start, met), metres)) == wanted

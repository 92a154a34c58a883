"""Tiles that are counted side by side, against each tile alone."""

import numpy as np
import pytest
from pytest import approx

from pipeline_risk.core.base.progress import SILENT
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.geo.lines import Lines
from pipeline_risk.core.people import sheets
from pipeline_risk.core.people.counting import Counting
from pipeline_risk.core.people.profile_text import decode
from pipeline_risk.core.people.raster import RasterPopulation
from pipeline_risk.core.reading.rasters import Grid


class Globe(Grid):
    """Cells of 0.005°, with clustered people and holes, as a function of their place. It ends at 70° N."""

    def __init__(self):
        super().__init__("globe", "EPSG:4326", (72_000, 26_000), (-180, 0.005, 0, 70, 0, -0.005))

    def read_into(self, target, inside, column, row):
        v, u = np.mgrid[row : row + len(target), column : column + target.shape[1]]
        here = (u >= 0) & (u < self.width) & (v >= 0)
        people = np.maximum((u * 7919 + v * 104_729 + u * v) % 101 - 70.0, 0) ** 2
        target[here], inside[here] = np.where((people == 1) & (u > 36_000), np.nan, people)[here], True


@pytest.mark.parametrize("seed", range(3))
def test_lines_all_over_the_world_get_the_counts_of_their_own_tiles(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    starts = np.vstack([rng.uniform((-179, -55), (179, 68), (25, 2)), [(179.997, 10), (20, 69.999), (20, 80)]])
    steps = rng.normal(0, 1, (len(starts), 3, 2)) * rng.choice([0.0004, 0.005], (len(starts), 1, 1))
    lon, lat = (starts[:, None] + steps.cumsum(axis=1)).reshape(-1, 2).T
    lines = Lines.from_vertices(lon, lat, np.arange(len(starts) + 1) * 3).densified()
    population, rows = RasterPopulation(Globe(), lines, Issues(), False, False), np.arange(len(lines))
    reach = rng.choice([800.0, 1600.0], len(rows))

    def counted():
        return Counting(population, lines, rows, len(rows), (50, 500), reach, None).columns(SILENT)

    sizes, join = [], sheets._joined
    monkeypatch.setattr(sheets, "_joined", lambda windows, parts: sizes.append(len(parts)) or join(windows, parts))
    together = counted()
    assert max(sizes) >= 5
    population.joins_tiles = False
    alone = counted()

    assert np.nanmax(alone["pop_50"]) > 1 and np.isnan(alone["pop_50"][-1]) and 0 < alone["pop_cover"][-2] < 1
    for name in ("pop_50", "pop_500", "den_500", "pop_cover"):
        assert together[name] == approx(alone[name], rel=1e-5, abs=1e-6, nan_ok=True)
    ours, theirs = (decode(columns["pop_prof"])[0] for columns in (together, alone))
    assert ours["people"] == approx(theirs["people"], rel=1e-4, abs=1e-5)
    assert np.abs(ours["gaps"].astype(int) - theirs["gaps"]).max() <= 1

"""The shipped fire through release profiles: groups of people against a plain sum, and profiles that end too soon."""

import geopandas
import numpy as np
import pytest
import shapely
from common import LOCAL
from pytest import approx

from pipeline_risk import core


def frame(*shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=LOCAL)


LINE = frame(shapely.LineString([(0, 0), (0, 100)]))
EVEN = {"population": frame(shapely.box(-9000, -9000, 9000, 9000), n=[324_000]), "population_field": "n"}


@pytest.fixture(scope="module")
def exposed():
    return core.exposure(core.segment(LINE), **EVEN)


def test_the_usual_profile_scores_the_largest_pipes(exposed):
    scored, whole = (
        core.score(exposed, diameter=1400, pressure=100),
        core.assess(LINE, **EVEN, diameter=1400, pressure=100),
    )
    assert scored["risk_score"][0] == approx(whole["risk_score"][0], rel=2e-3)
    assert scored["data_cover"][0] == whole["data_cover"][0]
    assert "past the release profile" in " ".join(scored.attrs["log"])
    assert "release profile" not in " ".join(whole.attrs["log"])


def test_ground_beyond_a_profile_is_unknown(exposed):
    pipe = {"diameter": 1400, "pressure": 100, "hazard_distance": 720}
    scored, whole = core.score(exposed, **pipe), core.assess(LINE, **EVEN, **pipe)
    assert scored["deaths_max"][0] == approx(np.pi * 0.8**2 * 1000, rel=1e-3)
    assert scored["risk_score"][0] < 0.95 * whole["risk_score"][0]
    assert scored["score_hi"][0] > whole["score_hi"][0] and scored["data_cover"][0] < whole["data_cover"][0]
    assert "short profile" in [issue["kind"] for issue in scored.attrs["issues"]]


def test_a_profile_that_misses_most_of_the_harm_is_refused(exposed):
    with pytest.raises(core.InputError, match="profile reach of"):
        core.score(exposed, diameter=1400, pressure=100, hazard_distance=1200)


@pytest.mark.parametrize(("diameter", "pressure"), [(200, 40), (600, 66), (1200, 80)])
def test_a_group_of_people_against_a_plain_sum(diameter, pressure):
    """Summed along a line, `deaths_max` is the group times the length of pipe whose rupture kills it."""
    line, pipe = frame(shapely.LineString([(0, -1500), (0, 1500)])), {"diameter": diameter, "pressure": pressure}
    certain = core.footprint(line, point=(0, 0), **pipe)["reach_m"][3]
    along = np.arange(-1500, 1500, 0.05)
    for share, tolerance in ((0, 0.01), (0.3, 0.01), (0.6, 0.02), (0.8, 0.04), (1.3, 0.3)):
        flux = 35_000 * certain**2 / (along**2 + (share * certain) ** 2 + 1e-9)
        z = -41.38 + 2.56 * np.log(20 * flux ** (4 / 3))
        grid = np.linspace(-8, 8, 16_001)
        probit = np.interp(z, grid, np.cumsum(np.exp(-(grid**2) / 2)) / 1000 / np.sqrt(2 * np.pi))
        plain = np.where(flux >= 35_000, 1, 0.0364 * 0.14 * probit).sum() * 0.05
        group = frame(shapely.Point(share * certain, 0), shapely.Point(-3000, 3000), n=[1000, 0])
        scored = core.assess(line, group, population_field="n", segment_length=3000, **pipe)
        assert scored["deaths_max"][0] * 3 == approx(plain, rel=tolerance), share


def test_the_refusal_says_whether_fires_or_clouds_reach_too_far(exposed):
    for product, what in (("natural gas", "fires"), ("propane", "clouds")):
        with pytest.raises(core.InputError, match=f"pipe's {what} reach"):
            core.score(exposed, product=product, diameter=600, pressure=60, hazard_distance=5000)

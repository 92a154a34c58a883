"""`pipeline_risk.core.assess`."""

import geopandas
import numpy as np
import pandas
import pytest
import shapely
from common import LOCAL
from pytest import approx

from pipeline_risk import core


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=LOCAL)


def test_frames_in_and_a_frame_out_with_the_inputs_untouched():
    routes = frame([shapely.LineString([(0, 0), (0, 250)])], size=['24"'], laid=pandas.to_datetime(["1971-03-04"]))
    census, before = frame([shapely.box(-5000, -5000, 5000, 5000)], people=[10_000]), routes.copy()
    cover = pandas.DataFrame({"from_m": [0], "to_m": [130], "cover": [1.1]})
    risk = core.assess(routes, census, population_field="people", diameter_field="size", pressure=70, tables=[cover])
    assert risk["to_m"].tolist() == approx([100, 130, 200, 250]) and risk.crs == routes.crs
    assert risk["cover"].tolist() == approx([1.1, 1.1, np.nan, np.nan], nan_ok=True)
    assert risk["den_200"].tolist() == approx([100] * 4, rel=1e-4) and str(risk["risk_level"].dtype) == "Int64"
    assert risk["laid"].dt.year.tolist() == [1971] * 4
    assert risk.attrs["summary"][-1]["pop_50"] == approx((np.pi * 2500 + 25_000) / 1e4, rel=1e-4)
    assert [issue["kind"] for issue in risk.attrs["issues"]] == ["table not read", "event gap"]
    assert len(risk.attrs["scenarios"]) == 6
    assert routes.equals(before)


def test_bad_input_raises_our_error():
    routes = frame([shapely.LineString([(0, 0), (0, 250)])])
    for arguments, words in (
        ({"method": "magic"}, "Choose a method"),
        ({"diameter": 9, "diameter_unit": "cubit"}, "not a unit"),
        ({"population": "none.tif"}, "cannot be opened"),
    ):
        with pytest.raises(core.InputError, match=words):
            core.assess(routes, **arguments)
    with pytest.raises(core.InputError, match="has no CRS"):
        core.assess(routes.set_crs(None, allow_override=True))

"""What tests share that needs no QGIS."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared" / "data"
GEOD = pyproj.Geod(ellps="WGS84")
FT = 0.3048
#: A plane whose units are ground metres, to 1 ppm within 9 km of its central meridian.
LOCAL = "+proj=tmerc +lat_0=45 +lon_0=10 +k=1 +x_0=0 +y_0=0 +datum=WGS84 +units=m +no_defs"


def rounds(count):
    """How many seeded cases a fuzz test tries. FUZZ_ROUNDS scales them."""
    return max(1, round(count * float(os.environ.get("FUZZ_ROUNDS", "1"))))


def data(name):
    """A file of the real data, which CI must have."""
    if not DATA.is_dir():
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("../shared/data is absent")
    return str(DATA / name)


_transformer = cache(pyproj.Transformer.from_crs)


def moved(shape, source, target):
    transformer = _transformer(source, target, always_xy=True)
    return shapely.transform(shape, lambda xy: np.array(list(transformer.itransform(xy))))


def lethal_area(flux_at_100_m, constant=-38.48, seconds=30):
    """The probability falls log-normally with distance, so the area is π·r₅₀²·exp(2σ²)."""
    half = (np.exp((5 - constant) / 2.56) / seconds) ** 0.75
    return np.pi * 1e4 * flux_at_100_m / half * np.exp(2 * (3 / 8 / 2.56) ** 2)

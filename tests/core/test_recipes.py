"""The recipes of docs/architecture.md, followed to the letter."""

import re
import sys
import types

import geopandas
import numpy as np
import shapely
from common import LOCAL, ROOT
from pytest import approx

from pipeline_risk import core
from pipeline_risk.core.consequence import catalogue
from pipeline_risk.core.consequence.fluids import Gas
from pipeline_risk.core.methods import registry

PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
EFFECT, METHOD = re.findall(r"```python\n(.*?)```", PAGE, re.S)


def written(code, folder, monkeypatch):
    module = types.ModuleType(f"pipeline_risk.core.{folder}.recipe")
    module.__package__ = f"pipeline_risk.core.{folder}"
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(code, vars(module))
    return module


def frame(*shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=LOCAL)


def test_adding_a_method(monkeypatch, tmp_path):
    monkeypatch.setitem(registry.REGISTRY, "worst", written(METHOD, "methods", monkeypatch).Worst)
    (tmp_path / "worst.yaml").write_text(re.findall(r"```yaml\n(.*?)```", PAGE, re.S)[0])
    line = shapely.LineString([(0, 0), (0, 100)])
    scored = core.score(frame(line, line, cover=[2, 2], coating=[4, np.nan]), model=tmp_path / "worst.yaml")
    assert (scored["risk_score"].tolist(), scored["score_lo"].tolist()) == ([4, 5], [4, 2])


def test_a_new_effect_reaches_deaths_contours_fn_curves_and_setbacks(monkeypatch, tmp_path):
    entry = catalogue.Entry("blast", "radii", Gas, written(EFFECT, "consequence", monkeypatch).Blast, largest=10)
    monkeypatch.setattr(catalogue, "EFFECTS", [*catalogue.EFFECTS, entry])
    text = re.sub(r", fire: {.*?}", "", (ROOT / "tests/stored/qra_v1.yaml").read_text("utf-8"))
    (tmp_path / "blast.yaml").write_text(text.replace("fire: rupture", "blast: {radii: 0.5}"), "utf-8")
    pipe = {"diameter": 762, "pressure": 68.9476, "model": tmp_path / "blast.yaml"}
    routes, radius, per_m = frame(shapely.LineString([(0, 0), (0, 1000)])), 199.52 / 2, 3.51e-7 * 0.13 * 0.25
    people = {"population": frame(shapely.box(-5000, -5000, 5000, 5000), n=[1e5]), "population_field": "n"}
    killed, at_60_m = np.pi * radius**2 / 1000, per_m * 2 * (radius**2 - 60**2) ** 0.5
    assert core.assess(routes, **people, **pipe)["risk_score"].tolist() == approx(
        [per_m * 1000 * killed] * 10, rel=1e-3
    )
    assert core.fncurve(routes, **people, **pipe)["fn_ratio"][0] == approx(per_m * 1000 * killed**2 / 1e-2, rel=3e-3)
    assert core.individualrisk(routes, levels=[at_60_m], **pipe).total_bounds[2] == approx(60, abs=3)
    house = frame(shapely.Point(5, 500))
    assert core.setback(routes, house, rule="individual risk", risk_level=at_60_m, **pipe)["need_m"][0] == approx(
        60, abs=0.5
    )

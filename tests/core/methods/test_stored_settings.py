"""A run record gives back the settings of its steps."""

import json
from dataclasses import asdict

import pytest
from common import ROOT

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.options import OccupancyOptions, PipeOptions, RouteOptions
from pipeline_risk.core.data.record import COUNTING, SCORING, Settings


def record(*steps):
    return {"steps": [{"algorithm": name, "settings": settings} for name, settings in steps]}


def test_a_record_of_the_first_release_gives_its_pipe():
    stored = json.loads((ROOT / "tests/stored/qra_v1.geojson.run.json").read_text("utf-8"))
    settings = Settings.of(stored, SCORING)
    assert settings.options(PipeOptions) == PipeOptions("natural gas", 30, None, "inch", 1000, None, "psi")
    assert settings.options(RouteOptions) == RouteOptions()


def test_the_keywords_of_the_api_come_back():
    pipe = PipeOptions("hydrogen", 12.75, "d", "in", pressure=7.0, wall_unit="mils", steel="X52", class_field="c")
    words = {name: str(value) for name, value in asdict(pipe).items() if value is not None}
    assert Settings(words).options(PipeOptions) == pipe
    assert Settings({"people_in_buildings": "True"}).options(OccupancyOptions).people_in_buildings
    assert Settings({"WALL_UNIT": "automatic"}).options(PipeOptions).wall_unit is None


def test_the_last_step_of_each_kind_counts():
    steps = record(
        ("assess", {"DIAMETER": "1"}), ("exposure", {"A": "b"}), ("score", {"DIAMETER": "2"}), ("whatif", {})
    )
    assert Settings.of(steps, SCORING) == Settings({"DIAMETER": "2"}, ("whatif",))
    assert Settings.of(steps, COUNTING).text("a") == "b"
    assert Settings.of(record(("segment", {})), SCORING) is None


def test_a_damaged_number_is_refused():
    with pytest.raises(InputError, match="damaged"):
        Settings({"DIAMETER": "wide"}).options(PipeOptions)

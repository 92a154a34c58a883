"""A release profile is scored only with the segment that it was counted around."""

import contextlib
import random

import numpy as np
import pytest
import shapely
from common import LOCAL, ROOT
from harness import GAS, column, even, kinds, layer, numbers, refusal, rows, run
from pytest import approx
from qgis import processing

from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.people.profile import Profiles


@pytest.fixture
def exposed():
    segments = run("segment", INPUT=layer([[(0, 0), (60, 130), (20, 400)]]))["OUTPUT"]
    return run("exposure", INPUT=segments, **even(900, (-3000, -3000, 600, 3000)))["OUTPUT"]


def native(name, source, **parameters):
    return processing.run(f"native:{name}", {"INPUT": source, "OUTPUT": "memory:", **parameters})["OUTPUT"]


def edited(source, crs=LOCAL, **changes):
    found = rows(source)
    columns = {name: [changes.get(name, lambda value: value)(row[name]) for row in found] for name in found[0]}
    return layer(columns.pop("shape"), crs, **columns)


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [
        ("translategeometry", {"DELTA_X": 2}),
        ("translategeometry", {"DELTA_Y": 5000}),
        ("rotatefeatures", {"ANGLE": 90}),
        ("splitlinesbylength", {"LENGTH": 50}),
        ("dissolve", {}),
    ],
)
def test_segments_that_were_changed_are_refused(exposed, algorithm, parameters):
    message = refusal("score", INPUT=native(algorithm, exposed, **parameters), **GAS)
    assert 'field "pop_prof"' in message and "moved, split or dissolved" in message and '"Exposure" again' in message


@pytest.mark.parametrize("kept", [1, 10, 80, 200, 250])
def test_a_profile_that_was_cut_short_is_refused(exposed, kept):
    assert "cut short" in refusal("score", INPUT=edited(exposed, pop_prof=lambda text: text[:kept]), **GAS)


@pytest.mark.parametrize(
    ("algorithm", "parameters"),
    [
        ("reprojectlayer", {"TARGET_CRS": "EPSG:4326"}),
        ("reprojectlayer", {"TARGET_CRS": "EPSG:3857"}),
        ("reverselinedirection", {}),
        ("promotetomulti", {}),
        ("densifygeometries", {"VERTICES": 3}),
        ("snappointstogrid", {"HSPACING": 0.1, "VSPACING": 0.1}),
    ],
)
def test_the_same_ground_is_scored_alike(exposed, algorithm, parameters):
    result = run("score", "ISSUES", INPUT=native(algorithm, exposed, **parameters), **GAS)
    assert column(result["OUTPUT"], "risk_score") == column(run("score", INPUT=exposed, **GAS)["OUTPUT"], "risk_score")
    assert kinds(result) == []


def test_an_edited_zone_count_is_a_finding(exposed):
    result = run("score", "ISSUES", INPUT=edited(exposed, pop_200=lambda people: people + 50), **GAS)
    assert kinds(result) == ["edited count"] * exposed.featureCount()
    assert kinds(run("score", "ISSUES", INPUT=edited(exposed, pop_200=lambda n: round(n, 1)), **GAS)) == []


def test_stored_profiles_of_the_first_version_are_checked_as_far_as_they_can_be():
    stored = ROOT / "tests/stored/qra_v1.geojson"
    crs = run("score", INPUT=stored, **GAS)["OUTPUT"].crs().authid()
    assert "cut short" in refusal("score", INPUT=edited(stored, crs, pop_prof=lambda text: text[:80]), **GAS)
    halved = edited(stored, crs, shape=lambda line: shapely.LineString([line.coords[0], line.centroid]))
    assert "moved, split or dissolved" in refusal("score", INPUT=halved, **GAS)


def test_a_stored_profile_of_the_second_version():
    stored = ROOT / "tests/stored/profile_v2.geojson"
    result = run("score", "ISSUES", INPUT=stored, **GAS, MODEL=ROOT / "tests/stored/qra_v1.yaml")
    assert numbers(result["OUTPUT"], "risk_score") == approx(numbers(stored, "risk_score"), rel=1e-6)
    assert kinds(result) == []


def test_mutated_profiles_give_people_or_our_error(exposed):
    texts = column(exposed, "pop_prof") + column(ROOT / "tests/stored/qra_v1.geojson", "pop_prof")
    rng, read = random.Random(0), 0
    for _ in range(3000):
        text = list(rng.choice(texts))
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text))
            text[at : at + rng.randint(0, 2)] = rng.choice(
                ["", "A", "/", "+", "f", "=", " ", "é", "\n", "\0", "9" * 300]
            )
        value = rng.choice(["".join(text)] * 20 + [None, 7, 0.5])
        with contextlib.suppress(InputError):
            rings = Profiles(Layer("segments", {"pop_prof": np.array([value], object)}), Issues()).rings(slice(0, 1))
            assert np.isfinite([*rings.people[0], *rings.gaps[0]]).all() and rings.people.min() >= 0
            read += 1
    assert read

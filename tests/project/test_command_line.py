"""The plugin under qgis_process: real data, and runs that are killed, starved or given too much."""

import hashlib
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest
from common import ROOT, data
from harness import opened, rows
from pytest import approx


def command(algorithm, program=None, **parameters):
    return [
        program or os.environ["QGIS_PROCESS"],
        "run",
        f"pipelinerisk:{algorithm}",
        "--",
        *(f"{k}={v}" for k, v in parameters.items()),
    ]


def call(*arguments, limits=(), **parameters):
    def restrict():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        for kind, most in limits:
            resource.setrlimit(kind, (most, most))

    done = subprocess.run(command(*arguments, **parameters), capture_output=True, text=True, preexec_fn=restrict)
    assert "Traceback" not in done.stderr + done.stdout, done.stderr
    return done


def test_houston_through_the_script(tmp_path):
    given = {
        "INPUT": data("houston/pipelines.gpkg"),
        "POPULATION_LAYER": data("houston/blockgroups.gpkg"),
        "POPULATION_FIELD": "population",
    }
    pipe = {"DIAMETER_FIELD": "diameter", "DIAMETER_UNIT": 1, "PRESSURE": 60}
    done = call(
        "assess",
        ROOT / "scripts/qgis-process",
        **given,
        **pipe,
        OUTPUT=tmp_path / "risk.gpkg",
        SUMMARY=tmp_path / "summary.gpkg",
    )
    assert done.returncode == 0, done.stderr
    total, found = rows(tmp_path / "summary.gpkg")[-1], rows(tmp_path / "risk.gpkg")
    assert (total["route_id"], total["length_m"], total["pop_200"]) == (
        "(all)",
        approx(896_361, rel=1e-5),
        approx(126_205, rel=1e-3),
    )
    assert next(r["hazard_m"] for r in found if r["diameter"] == '12.75"') == approx(
        0.099717 * 12.75 * 25.4 * 6**0.5, rel=1e-5
    )
    assert {r["risk_level"] for r in found if r["pop_cover"] == 0} == {None}
    assert opened(tmp_path / "risk.gpkg").renderer().type() == "RuleRenderer"


@pytest.mark.parametrize("source", ["tif", "gpkg"])
def test_liechtenstein_through_the_script(source, tmp_path):
    people = {
        "POPULATION_RASTER" if source == "tif" else "POPULATION_LAYER": data(f"liechtenstein/population.{source}")
    }
    outputs = {"OUTPUT": tmp_path / "risk.shp", "SUMMARY": tmp_path / "summary.gpkg"}
    done = call(
        "assess",
        ROOT / "scripts/qgis-process",
        INPUT=data("liechtenstein/pipelines.gpkg"),
        **people,
        POPULATION_FIELD="population",
        HAZARD_DISTANCE=90,
        **outputs,
    )
    assert done.returncode == 0, done.stderr
    assert rows(outputs["SUMMARY"])[-1]["pop_500"] == approx(12_346.6, rel=1e-3)


def test_the_script_keeps_a_failing_status(example, tmp_path):
    done = call(
        "assess",
        ROOT / "scripts/qgis-process",
        **{**example[0], "DIAMETER_FIELD": "line"},
        OUTPUT=tmp_path / "risk.gpkg",
    )
    assert done.returncode == 1 and "pipe size is missing" in done.stderr


def fingerprint(example):
    folder = Path(example[0]["POPULATION_RASTER"]).parent
    return [hashlib.sha256((folder / name).read_bytes()).hexdigest() for name in ("example.gpkg", "population.tif")]


def test_a_run_that_is_killed_while_it_writes_leaves_no_output(example, tmp_path):
    before = fingerprint(example)
    process = subprocess.Popen(
        command("assess", **example[0], SEGMENT_LENGTH=1, OUTPUT=tmp_path / "risk.shp"), stdout=subprocess.DEVNULL
    )
    while process.poll() is None and not any(path.stat().st_size > 1e5 for path in tmp_path.glob(".*/**/*.dbf")):
        time.sleep(0.02)
    process.kill()
    assert process.wait() == -signal.SIGKILL
    assert [path.name[:12] for path in tmp_path.iterdir()] == [".unfinished-"]
    assert fingerprint(example) == before


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson", "csv"])
def test_a_full_disk_is_a_failure_and_leaves_nothing(suffix, example, tmp_path):
    before = fingerprint(example)
    done = call(
        "assess",
        **example[0],
        SEGMENT_LENGTH=20,
        OUTPUT=tmp_path / f"risk.{suffix}",
        limits=[(resource.RLIMIT_FSIZE, 400_000)],
    )
    assert done.returncode == 1 and "could not be written" in done.stderr
    assert list(tmp_path.iterdir()) == [] and fingerprint(example) == before


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 30)
)
MATRIX = "item," + ",".join(f"r{i}" for i in range(300)) + "".join(f"\nr{i}" + ",1" * 300 for i in range(300))
TANGLE = "+".join(f"e{i % 400}*e{i * 7 % 397}*e{i * 131 % 389}" for i in range(3000))


@pytest.mark.parametrize(
    "case", ["segments", "alias bomb", "nesting", "model size", "fault tree", "matrix", "risk raster"]
)
def test_past_a_limit_a_run_is_refused_under_a_cap_on_memory_and_time(case, example, tmp_path):
    texts = {"alias bomb": BOMB, "nesting": "[" * 100_000, "model size": "# x\n" * 1_000_000}
    file, far = tmp_path / "given.csv", tmp_path / "far.geojson"
    file.write_text(texts.get(case, MATRIX))
    far.write_text('{"type": "LineString", "coordinates": [[0, 0], [100, 0]]}')
    algorithm, parameters = {
        "segments": ("segment", {"INPUT": far, "SEGMENT_LENGTH": 1}),
        "fault tree": ("faulttree", {"EXPRESSION": TANGLE}),
        "matrix": ("weights", {"INPUT": file}),
        "risk raster": ("individualrisk", {"INPUT": far, "HAZARD_DISTANCE": 900, "CELL_SIZE": 0.1}),
    }.get(case, ("assess", {**example[0], "MODEL": file}))
    done = call(
        algorithm,
        **parameters,
        OUTPUT=tmp_path / "out.gpkg",
        limits=[(resource.RLIMIT_DATA, 2 << 30), (resource.RLIMIT_CPU, 60)],
    )
    assert done.returncode == 1 and "limit" in done.stderr, done.stderr

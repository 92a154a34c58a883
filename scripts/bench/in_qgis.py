"""The contenders that run inside QGIS: its own chain of tools, and the product. Start-up is not timed."""

from __future__ import annotations

import sys
import threading
import time
from pathlib import Path
from typing import Any

import numpy as np
from qgis import processing
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback
from workloads import WORK, ZONES

PIPE = {"DIAMETER": 600, "PRESSURE": 70}
INDICATORS = {"kent": 2, "topsis": 3, "fuzzy": 4, "interval": 5}
_alive: list[Any] = []


def start() -> None:
    _alive.append(QgsApplication([], True))
    _alive[0].initQgis()
    sys.path.append(str(Path(QgsApplication.pkgDataPath()) / "python" / "plugins"))
    from processing.core.Processing import Processing

    import pipeline_risk.processing.run

    Processing.initialize()
    _alive.append(pipeline_risk.classFactory(None))
    _alive[1].initProcessing()


class Steps:
    """Runs algorithms into memory, and adds up the time of each."""

    def __init__(self) -> None:
        self.stages: dict[str, float] = {}

    def __call__(self, algorithm: str, stage: str = "", **parameters: Any) -> Any:
        started = time.perf_counter()
        result = processing.run(algorithm, {"OUTPUT": "TEMPORARY_OUTPUT", **parameters})["OUTPUT"]
        stage = stage or algorithm.partition(":")[2]
        self.stages[stage] = self.stages.get(stage, 0) + time.perf_counter() - started
        return result

    def result(self, **more: Any) -> dict[str, Any]:
        return {"seconds": sum(self.stages.values()), "stages": self.stages, **more}


def _mean(layer: Any, name: str, length: str) -> float:
    """Over the whole segments, so that where the short ones fall does not matter."""
    return float(np.mean([feature[name] or 0 for feature in layer.getFeatures() if feature[length] > 99]))


def chain(case: dict[str, str]) -> dict[str, Any]:
    """Split, buffer, sum and count. Footprints count by their centroids, the fastest way that QGIS has."""
    run, means = Steps(), {}
    lines = run("native:reprojectlayer", INPUT=case["INPUT"], TARGET_CRS=case["crs"])
    segments = run("native:splitlinesbylength", INPUT=run("native:multiparttosingleparts", INPUT=lines), LENGTH=100)
    segments = run("native:fieldcalculator", INPUT=segments, FIELD_NAME="len", FORMULA="length($geometry)")
    buildings = case.get("BUILDINGS", "")
    if "footprints" in buildings:
        buildings = run("native:centroids", INPUT=buildings)
        run("native:createspatialindex", INPUT=buildings)
    if "POPULATION_LAYER" in case:
        census = run(
            "native:fixgeometries",
            INPUT=run("native:reprojectlayer", INPUT=case["POPULATION_LAYER"], TARGET_CRS=case["crs"]),
        )
        census = run(
            "native:fieldcalculator", INPUT=census, FIELD_NAME="density", FORMULA="population / area($geometry)"
        )
    whole = sum(feature["len"] > 99 for feature in segments.getFeatures())
    for r in ZONES:
        zones = run("native:buffer", INPUT=segments, DISTANCE=r, SEGMENTS=5)
        if "POPULATION_LAYER" in case:
            parts = run(
                "native:intersection", INPUT=zones, OVERLAY=census, INPUT_FIELDS=["len"], OVERLAY_FIELDS=["density"]
            )
            parts = run("native:fieldcalculator", INPUT=parts, FIELD_NAME="n", FORMULA="density * area($geometry)")
            means[f"pop_{r}"] = sum(feature["n"] for feature in parts.getFeatures() if feature["len"] > 99) / whole
            continue
        zones = run(
            "native:zonalstatisticsfb",
            INPUT=zones,
            INPUT_RASTER=case["POPULATION_RASTER"],
            RASTER_BAND=1,
            STATISTICS=[1],
        )
        zones = run("native:countpointsinpolygon", POLYGONS=zones, POINTS=buildings, FIELD="n")
        means |= {f"pop_{r}": _mean(zones, "_sum", "len"), f"bld_{r}": _mean(zones, "n", "len")}
    return run.result(means=means)


def _timed_stages() -> dict[str, float]:
    """Times that the product's stages add to as they run."""
    from pipeline_risk.core.jobs.assessment import Cutting
    from pipeline_risk.core.people import exposure as attach
    from pipeline_risk.processing.run import Inputs, Outputs

    stages: dict[str, float] = {}

    def time_it(stage: str, owner: Any, name: str) -> None:
        def timed(*arguments: Any) -> Any:
            started, result = time.perf_counter(), work(*arguments)
            stages[stage] = stages.get(stage, 0) + time.perf_counter() - started
            return result

        work = getattr(owner, name)
        setattr(owner, name, timed)

    time_it("reading", Inputs, "main")
    time_it("reading", Inputs, "people")
    time_it("cutting", Cutting, "segments")
    time_it("indexing", attach.Exposure, "__init__")
    time_it("people", attach.Counting, "columns")
    time_it("buildings", attach, "count_near")
    time_it("writing", Outputs, "finish")
    return stages


def product(case: dict[str, str]) -> dict[str, Any]:
    """`segment` and `exposure`. By default that includes the release profile, which neither peer makes."""
    run, stages = Steps(), _timed_stages()
    exposed = run("pipelinerisk:exposure", **{**case, "INPUT": run("pipelinerisk:segment", INPUT=case["INPUT"])})
    names = [name for r in ZONES for name in (f"pop_{r}", f"bld_{r}") if exposed.fields().indexOf(name) >= 0]
    stages["other"] = sum(run.stages.values()) - sum(stages.values())
    return run.result(stages=stages, means={name: _mean(exposed, name, "length_m") for name in names})


def rescore(case: dict[str, str]) -> dict[str, Any]:
    """Each index method on segments that have all of its indicators, drawn at random."""
    import geopandas

    from pipeline_risk.core.methods.model import load_model

    run, rng = Steps(), np.random.default_rng(1)
    assessed = geopandas.read_file(WORK / "assessed.gpkg", layer="assessed")
    segments = assessed.loc[:, :"bld_dist"].assign(geometry=assessed.geometry)
    for name, number in INDICATORS.items():
        columns = {}
        for node in load_model(name, "natural gas").method.indicators:  # type: ignore[attr-defined]
            values = rng.uniform(*sorted((node.scale.best, node.scale.worst)), len(segments))
            columns[node.key] = np.round(values, 3 if node.scale.words is None else 0)
        geopandas.GeoDataFrame(segments.assign(**columns)).to_file(WORK / f"{name}.gpkg")
        run("pipelinerisk:score", name, INPUT=str(WORK / f"{name}.gpkg"), METHOD=number)
    return run.result()


def planning(case: dict[str, str]) -> dict[str, Any]:
    run = Steps()
    for name in ("segment", "assess", "classlocation", "hca"):  # the first warms up the imports
        run(f"pipelinerisk:{name}", **case, **PIPE)
    return run.result()


def pack(case: dict[str, str]) -> dict[str, Any]:
    """Fifty alignment sheets of the example, over its buildings."""
    run, folder = Steps(), WORK / "example"
    run("pipelinerisk:example", OUTPUT=str(folder))
    named = [f"{folder / 'example.gpkg'}|layername={name}" for name in ("pipeline", "buildings", "roads", "water")]
    scored = run("pipelinerisk:assess", INPUT=named[0], POPULATION_RASTER=str(folder / "population.tif"), **PIPE)
    run("pipelinerisk:report", INPUT=scored, SHEET_LENGTH=820, BACKGROUND=named[1:], OUTPUT=str(WORK / "pack.pdf"))
    return run.result()


def response(case: dict[str, str]) -> dict[str, Any]:
    """The longest silence of the progress bar, and the longest wait after a cancel at seven moments."""

    def assess(feedback: Any) -> None:
        processing.run("pipelinerisk:assess", {**case, "OUTPUT": str(WORK / "response.gpkg")}, feedback=feedback)

    times, waits = [time.perf_counter()], []
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda _: times.append(time.perf_counter()))
    assess(feedback)
    whole = time.perf_counter() - times[0]
    for share in (0.02, 0.05, 0.08, 0.12, 0.4, 0.65, 0.85):
        feedback, started = QgsProcessingFeedback(), time.perf_counter()
        threading.Timer(share * whole, feedback.cancel).start()
        try:
            assess(feedback)
        except QgsProcessingException:
            waits.append(time.perf_counter() - started - share * whole)
    return {"seconds": whole, "silence": float(np.diff(times).max()), "cancel": max(waits)}

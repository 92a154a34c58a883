"""The part `inspection`: two generated runs of half a million features each, on 500 km of pipe."""

from __future__ import annotations

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
from workloads import GRID, WORK

#: So many features are there, of which the later run sees just over 500,000.
COUNT, LENGTH_M = 540_000, 500_000.0
FOLDER = WORK / "inspection"
DATES = {"RUN_DATE": "2024-06-01", "EARLIER_DATE": "2017-06-01", "ASSESSMENT_YEAR": "2026"}


def generate() -> None:
    """The listings and the markers as CSV, and a route due east from Belgium."""
    from pipeline_risk.core.geo.ground import GEOD
    from pipeline_risk.core.jobs.example_runs import make_runs

    FOLDER.mkdir(parents=True, exist_ok=True)
    make_runs(LENGTH_M, lambda at: np.full(len(at), 9.5), COUNT).write(FOLDER)
    line = {"type": "LineString", "coordinates": [(4, 50.5), GEOD.fwd(4, 50.5, 90, LENGTH_M)[:2]]}
    (FOLDER / "route.geojson").write_text(json.dumps({"type": "Feature", "properties": {}, "geometry": line}))


def commands(qgis_process: str) -> dict[str, list[str]]:
    """The commands to measure, by their names. The inputs are made in a process of their own, for its memory."""
    if not (FOLDER / "route.geojson").exists():
        subprocess.run([sys.executable, __file__], check=True)
    files = {"INPUT": "route.geojson", "FEATURES": "run_2024.csv", "MARKERS": "markers.csv"}
    files |= {"OUTPUT": "features.gpkg", "DIGS": "digs.gpkg", "CORROSION": "corrosion.gpkg"}
    one: dict[str, str | Path] = {key: FOLDER / name for key, name in files.items()}
    one |= {"DIAMETER": "600", "PRESSURE": "70", "STEEL": "X60", "POPULATION_RASTER": GRID, **DATES}
    cases = {"500,000 features": one, "with an earlier run": {**one, "EARLIER": FOLDER / "run_2017.csv"}}
    start = [qgis_process, "run", "pipelinerisk:inspection", "--"]
    return {name: [*start, *(f"{key}={value}" for key, value in case.items())] for name, case in cases.items()}


if __name__ == "__main__":
    generate()

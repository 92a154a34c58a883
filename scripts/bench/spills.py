"""The benchmark's part `spills`: a real line on SRTM, and 1,000 km over a generated DEM of 10 m."""

from __future__ import annotations

import json
import os
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from osgeo import gdal, osr
from workloads import DATA, WORK

CRS, WEST, NORTH = "EPSG:3035", 3_900_000, 3_100_000
#: The ground is one square tile again and again, eastwards.
CELLS, CELL_M, TILES = 2048, 10, 50
TILE_M = CELLS * CELL_M
PIPE = {"DIAMETER": 600, "PRESSURE": 60, "FLOW": 2000, "SHUTDOWN": 10}
SHORT = {"INPUT": str(DATA / "transalpine/route.geojson"), "DEM": str(DATA / "transalpine/dem_srtm.tif")}
LONG = {name.upper(): str(WORK / f"spill_{name}.geojson") for name in ("input", "valves", "streams", "receptors")}
LONG["DEM"] = str(WORK / "spill_dem.vrt")


def generate() -> None:
    """Rough hills that fall to the south, a stream in every valley, a valve every 20 km, and 5,000 wells."""
    rng, reference = np.random.default_rng(1), osr.SpatialReference()
    reference.SetFromUserInput(CRS)
    y, x = (np.mgrid[:CELLS, :CELLS] + 0.5) * (2 * np.pi / CELLS)
    heights = 400 - 30 * y + 45 * np.cos(4 * x) + 6 * np.sin(23 * x) * np.sin(19 * y) + rng.normal(0, 0.1, x.shape)
    tiles = [str(WORK / f"spill_tile_{i}.vrt") for i in range(TILES)]
    tile = gdal.GetDriverByName("GTiff").Create(
        str(WORK / "spill.tif"), CELLS, CELLS, 1, gdal.GDT_Float32, ["TILED=YES"]
    )
    tile.SetProjection(reference.ExportToWkt())
    tile.WriteRaster(0, 0, CELLS, CELLS, heights.astype("f4").tobytes())
    tile = None
    for i, path in enumerate(tiles):
        bounds = [WEST + i * TILE_M, NORTH, WEST + (i + 1) * TILE_M, NORTH - TILE_M]
        gdal.Translate(path, str(WORK / "spill.tif"), outputBounds=bounds).FlushCache()
    gdal.BuildVRT(LONG["DEM"], tiles).FlushCache()

    east = np.arange(5_000, 960_001, 1_000)
    route = np.column_stack([WEST + east, NORTH - 6_000 + 2_500 * np.sin(east / 5_500)])
    valleys = WEST + (np.arange(4 * TILES) + 0.5) * TILE_M / 4
    _write("INPUT", "LineString", [route.tolist()])
    _write("VALVES", "Point", route[20::20].tolist())
    _write("STREAMS", "LineString", [[[at, NORTH], [at, NORTH - TILE_M]] for at in valleys.tolist()])
    wells = rng.uniform((WEST, NORTH - TILE_M), (WEST + TILES * TILE_M, NORTH), (5_000, 2))
    _write("RECEPTORS", "Point", wells.tolist())


def _write(name: str, kind: str, shapes: list[Any]) -> None:
    features = [{"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": xy}} for xy in shapes]
    crs = {"type": "name", "properties": {"name": CRS}}
    with open(LONG[name], "w") as file:
        json.dump({"type": "FeatureCollection", "crs": crs, "features": features}, file)


def _run(case: dict[str, str]) -> dict[str, Any]:
    """A run with every output, the longest silence of its progress bar, and the wait after a cancel."""
    import in_qgis
    from qgis import processing
    from qgis.core import QgsProcessingException, QgsProcessingFeedback

    in_qgis.start()
    outputs = {name: str(WORK / f"spill_{name.lower()}.gpkg") for name in ("OUTPUT", "PATHS", "STRETCHES", "AFFECTED")}
    given = {**PIPE, **case, **outputs, "RECEPTORS": [case["RECEPTORS"]] if "RECEPTORS" in case else []}
    times, feedback = [time.perf_counter()], QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda _: times.append(time.perf_counter()))
    processing.run("pipelinerisk:spill", given, feedback=feedback)
    whole, feedback, started = time.perf_counter() - times[0], QgsProcessingFeedback(), time.perf_counter()
    after, wait = min(0.3 * whole, 8), np.inf
    threading.Timer(after, feedback.cancel).start()
    try:
        processing.run("pipelinerisk:spill", given, feedback=feedback)
    except QgsProcessingException:
        wait = time.perf_counter() - started - after
    return {"seconds": whole, "silence": float(np.diff(times).max()), "cancel": wait}


def spills(measured: Callable[[list[str]], dict[str, Any]], show: Callable[..., None]) -> None:
    """Measure both cases, each in a process of its own. Start-up is not timed."""
    measured([sys.executable, __file__, "generate"])
    for name, case in (("Transalpine, 96 km", SHORT), ("1,000 km, DEM of 10 m", LONG)):
        found = measured([sys.executable, __file__, json.dumps(case)])
        show(name, found, f"the bar stands still for {found['silence']:.1f} s, cancel takes {found['cancel']:.1f} s")


if __name__ == "__main__":
    if sys.argv[1] == "generate":
        generate()
    else:
        (WORK / "result.json").write_text(json.dumps(_run(json.loads(sys.argv[1]))))
        os._exit(0)  # QGIS can crash while Python frees its objects

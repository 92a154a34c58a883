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


def hills(tiles: int) -> dict[str, str]:
    """The inputs of a line over so many tiles of ground."""
    layers = ("INPUT", "VALVES", "STREAMS", "RECEPTORS")
    paths = {name: str(WORK / f"spill_{tiles}_{name.lower()}.geojson") for name in layers}
    return {**paths, "DEM": str(WORK / f"spill_{tiles}_dem.vrt")}


def winding(tiles: int) -> np.ndarray:
    """A line that runs east, with a vertex every kilometre. It is 20 km long for each tile."""
    east = 5_000 + np.arange(0, 19_100 * tiles + 1, 1_000)
    return np.column_stack([WEST + east, NORTH - 6_000 + 2_500 * np.sin(east / 5_500)])


def generate(tiles: int) -> None:
    """Rough hills that fall to the south, a stream in every valley, a valve every 20 km, and 100 wells to a tile."""
    rng, reference, case = np.random.default_rng(1), osr.SpatialReference(), hills(tiles)
    reference.SetFromUserInput(CRS)
    y, x = (np.mgrid[:CELLS, :CELLS] + 0.5) * (2 * np.pi / CELLS)
    heights = 400 - 30 * y + 45 * np.cos(4 * x) + 6 * np.sin(23 * x) * np.sin(19 * y) + rng.normal(0, 0.1, x.shape)
    copies = [str(WORK / f"spill_tile_{i}.vrt") for i in range(tiles)]
    tile = gdal.GetDriverByName("GTiff").Create(
        str(WORK / "spill.tif"), CELLS, CELLS, 1, gdal.GDT_Float32, ["TILED=YES"]
    )
    tile.SetProjection(reference.ExportToWkt())
    tile.WriteRaster(0, 0, CELLS, CELLS, heights.astype("f4").tobytes())
    tile = None
    for i, path in enumerate(copies):
        bounds = [WEST + i * TILE_M, NORTH, WEST + (i + 1) * TILE_M, NORTH - TILE_M]
        gdal.Translate(path, str(WORK / "spill.tif"), outputBounds=bounds).FlushCache()
    gdal.BuildVRT(case["DEM"], copies).FlushCache()

    route, valleys = winding(tiles), WEST + (np.arange(4 * tiles) + 0.5) * TILE_M / 4
    write(case["INPUT"], "LineString", [route.tolist()])
    write(case["VALVES"], "Point", route[20::20].tolist())
    write(case["STREAMS"], "LineString", [[[at, NORTH], [at, NORTH - TILE_M]] for at in valleys.tolist()])
    wells = rng.uniform((WEST, NORTH - TILE_M), (WEST + tiles * TILE_M, NORTH), (100 * tiles, 2))
    write(case["RECEPTORS"], "Point", wells.tolist())


def write(path: str, kind: str, shapes: list[Any]) -> None:
    """Save the coordinates of some shapes as GeoJSON."""
    features = [{"type": "Feature", "properties": {}, "geometry": {"type": kind, "coordinates": xy}} for xy in shapes]
    crs = {"type": "name", "properties": {"name": CRS}}
    with open(path, "w") as file:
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
    for name, case in (("Transalpine, 96 km", SHORT), ("1,000 km, DEM of 10 m", hills(TILES))):
        found = measured([sys.executable, __file__, json.dumps(case)])
        show(name, found, f"the bar stands still for {found['silence']:.1f} s, cancel takes {found['cancel']:.1f} s")


if __name__ == "__main__":
    if sys.argv[1] == "generate":
        generate(TILES)
    else:
        (WORK / "result.json").write_text(json.dumps(_run(json.loads(sys.argv[1]))))
        os._exit(0)  # QGIS can crash while Python frees its objects

"""The benchmark's part `growth`: whole commands at one size, and on ten times the route over ten times the ground."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import spills
from osgeo import gdal, osr
from spills import CRS, NORTH, TILE_M, TILES, WEST
from workloads import DATA, WORK

#: A tile has so many cells of people along a side. A row of tiles has one route, of 1,000 km if it is full.
CELLS = 200
GAS = {"DIAMETER": 600, "PRESSURE": 70}
CLOUD = {"DIAMETER": 300, "PRESSURE": 70, "PRODUCT": 4, "WEATHER": DATA / "weather/houston_tmy3_hourly.csv"}
STUB = str(WORK / "growth_stub.geojson")


class Case(NamedTuple):
    """An algorithm, its settings, its outputs beside OUTPUT, and the tiles of its smaller run, at 20 km each."""

    algorithm: str
    settings: dict[str, Any]
    outputs: tuple[str, ...]
    tiles: int


CASES = {
    "assess": Case("assess", GAS, (), 100),
    "assess, propane": Case("assess", CLOUD, (), 25),
    "fncurve": Case("fncurve", GAS, ("WORST", "SECTIONS", "CURVES"), 50),
    "individualrisk": Case("individualrisk", GAS, ("RASTER",), 5),
    "spill": Case("spill", spills.PIPE, ("PATHS", "STRETCHES", "AFFECTED"), 5),
}


def country(tiles: int) -> dict[str, str]:
    """The routes and the people of so many tiles."""
    return {"INPUT": str(WORK / f"growth_{tiles}.geojson"), "POPULATION_RASTER": str(WORK / f"growth_{tiles}.tif")}


def generate(tiles: int) -> None:
    """Every tile has the same farms and 60 villages, with about 150 people to the km²."""
    rng, (y, x), case = np.random.default_rng(1), np.mgrid[:CELLS, :CELLS], country(tiles)
    density = np.full(x.shape, 0.3)
    for (column, row), radius in zip(rng.uniform(0, CELLS, (60, 2)), rng.uniform(1, 5, 60)):
        density += 25 * np.exp(-((x - column) ** 2 + (y - row) ** 2) / radius**2)
    across = min(tiles, TILES)
    rows, reference = tiles // across, osr.SpatialReference()
    reference.SetFromUserInput(CRS)
    file = gdal.GetDriverByName("GTiff").Create(
        case["POPULATION_RASTER"], across * CELLS, rows * CELLS, 1, gdal.GDT_Float32, ["TILED=YES", "COMPRESS=DEFLATE"]
    )
    file.SetGeoTransform((WEST, TILE_M / CELLS, 0, NORTH, 0, -TILE_M / CELLS))
    file.SetProjection(reference.ExportToWkt())
    file.GetRasterBand(1).WriteArray(np.tile(rng.poisson(density).astype("f4"), (rows, across)))
    file.FlushCache()
    routes = [(spills.winding(across) - [0, row * TILE_M]).tolist() for row in range(rows)]
    spills.write(case["INPUT"], "LineString", routes)


def command(case: Case, inputs: dict[str, str]) -> list[str]:
    """The `qgis_process` command of a case."""
    outputs = {
        name: WORK / f"growth_{name.lower()}.{'tif' if name == 'RASTER' else 'gpkg'}"
        for name in ("OUTPUT", *case.outputs)
    }
    given = [f"{name}={value}" for name, value in {**case.settings, **inputs, **outputs}.items()]
    return [os.environ["QGIS_PROCESS"], "run", f"pipelinerisk:{case.algorithm}", "--", *given]


def _net(times: list[float]) -> float:
    start_up, small, large = times
    return (large - start_up) / (small - start_up)


def growth(measured: Callable[[list[str]], dict[str, Any]], show: Callable[..., None]) -> None:
    """Run each case on one kilometre, which stands for start-up, and at both sizes."""
    measured([sys.executable, __file__])
    for name, case in CASES.items():
        inputs = spills.hills if case.algorithm == "spill" else country
        small, large = inputs(case.tiles), inputs(10 * case.tiles)
        runs = stub, small, large = [measured(command(case, one)) for one in ({**small, "INPUT": STUB}, small, large)]
        whole, memory = (large[key] / small[key] for key in ("seconds", "mb"))
        net, cpu = _net([run["seconds"] for run in runs]), _net([run["seconds"] * run["cores"] for run in runs])
        show(f"{name}, {20 * case.tiles:,} km", small, f"start-up takes {stub['seconds']:.1f} s, {stub['mb']:.0f} MB")
        show(
            "  ten times that",
            large,
            f"{whole:.1f} × the time, {net:.1f} × without start-up ({cpu:.1f} in CPU time), "
            f"{memory:.1f} × the memory, {large['cores']:.1f} cores",
        )


if __name__ == "__main__":
    spills.write(STUB, "LineString", [spills.winding(1)[:2].tolist()])
    for one in CASES.values():
        for size in (one.tiles, 10 * one.tiles):
            (spills.generate if one.algorithm == "spill" else generate)(size)

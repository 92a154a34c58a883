"""The benchmark's inputs. Generated ones are seeded, and kept in build/benchmark."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
import shapely
from osgeo import gdal

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("PIPELINE_RISK_DATA", ROOT.parent / "shared" / "data"))
WORK = ROOT / "build" / "benchmark"
ZONES = (50, 200, 500)
#: The least distance between the centres of footprints: just over the 3 m within which they may be repeats.
APART_M = 3.05
ROUTE, GRID = str(DATA / "publishers/be_fluxys.geojson"), str(DATA / "europe/population.tif")

#: Parameters of `assess`. The peers work in `crs`.
CASES: dict[str, dict[str, str]] = {
    "belgium": {"INPUT": ROUTE, "POPULATION_RASTER": GRID, "BUILDINGS": str(WORK / "points.gpkg"), "crs": "EPSG:3035"},
    "fine": {
        "INPUT": ROUTE,
        "POPULATION_RASTER": str(WORK / "fine.tif"),
        "BUILDINGS": str(WORK / "footprints.gpkg"),
        "crs": "EPSG:3035",
    },
    "houston": {
        "INPUT": str(DATA / "houston/pipelines.gpkg"),
        "POPULATION_LAYER": str(DATA / "houston/blockgroups.gpkg"),
        "POPULATION_FIELD": "population",
        "crs": "EPSG:32615",
    },
}
MIXED = {**CASES["houston"], "PRODUCT_FIELD": "substance", "WEATHER": str(DATA / "weather/houston_tmy3_hourly.csv")}


def footprints(corners: np.ndarray, cell: float, rng: np.random.Generator) -> np.ndarray:
    """A box of 6 to 18 m a side in each of some cells, which are given by their south-west corners.

    The plugin counts near copies as one building, and the peers do not. So a box too close to another is placed again.
    """
    centres, moving = np.empty(corners.shape), np.arange(len(corners))
    points = np.empty(len(corners), object)
    while len(moving):
        centres[moving] = corners[moving] + rng.random((len(moving), 2)) * cell
        points[moving] = shapely.points(centres[moving])
        around = shapely.box(*(centres[moving] - APART_M).T, *(centres[moving] + APART_M).T)
        other, box = shapely.STRtree(around).query(points)
        moved = moving[box]
        close = (moved != other) & (np.linalg.norm(centres[moved] - centres[other], axis=1) < APART_M)
        moving = np.unique(np.maximum(moved, other)[close])
    half = rng.uniform(3, 9, centres.shape)
    return shapely.box(*(centres - half).T, *(centres + half).T)


def world(rng: np.random.Generator) -> None:
    """5,400 winding lines on all longitudes, 200,000 km in all, over a mosaic of one ten-degree tile of 30″ cells."""
    import geopandas

    people = rng.gamma(0.3, 300, (1200, 1200)) * (rng.random((1200, 1200)) < 0.5)
    file = gdal.GetDriverByName("GTiff").Create(str(WORK / "tile.tif"), 1200, 1200, 1, gdal.GDT_Float32, ["TILED=YES"])
    file.GetRasterBand(1).WriteArray(people)
    file.SetProjection("EPSG:4326")
    file.FlushCache()
    tiles = [
        gdal.Translate(str(WORK / f"tile_{x}_{y}.vrt"), str(WORK / "tile.tif"), outputBounds=(x, y + 10, x + 10, y))
        for x in range(-180, 180, 10)
        for y in range(-60, 70, 10)
    ]
    gdal.BuildVRT(str(WORK / "globe.vrt"), tiles).FlushCache()

    lines, shares = [], rng.lognormal(0, 1, 5400)
    for kilometres in np.ceil(shares / shares.sum() * 198_000).astype(int).tolist():
        lon, lat = rng.uniform(-170, 170), rng.uniform(-45, 55)
        heading = rng.uniform(0, 2 * np.pi) + np.append(0, rng.normal(0, 0.15, kilometres).cumsum())
        lats = lat + (np.cos(heading) / 111.2).cumsum()
        lons = lon + (np.sin(heading) / 111.2 / np.cos(np.radians(lats))).cumsum()
        lines.append(shapely.linestrings(lons, lats))
    columns = {"name": [f"Line {i}" for i in range(len(lines))], "diameter": rng.choice([300, 600, 900], len(lines))}
    geopandas.GeoDataFrame(columns, geometry=lines, crs=4326).to_file(WORK / "globe.gpkg")


def generate() -> None:
    """A 100 m grid, a million buildings in proportion to people, a world-sized VRT, a tenth of Europe, and a world."""
    done, recipe = WORK / "done", Path(__file__).read_text()
    if done.exists() and done.read_text() == recipe:
        return
    import geopandas  # late, so that it does not count in every contender's memory

    WORK.mkdir(parents=True, exist_ok=True)
    rng, grid = np.random.default_rng(1), gdal.Open(GRID)
    x0, y0, x1, y1 = (
        np.round(geopandas.read_file(ROUTE).to_crs(3035).total_bounds, -3) + [-3e3, -3e3, 3e3, 3e3]
    ).tolist()
    coarse = gdal.Translate("", grid, format="MEM", projWin=(x0, y1, x1, y0)).ReadAsArray().astype(float)

    # People crowd into a part of each square kilometre, which grows with its population.
    people = np.kron(coarse, np.ones((10, 10)))
    weight = rng.gamma(1, 1, people.shape) * (rng.random(people.shape) < np.clip(np.sqrt(people) / 60, 0.05, 1))
    sums = weight.reshape(len(coarse), 10, -1, 10).sum(axis=(1, 3))
    fine = weight * np.kron(coarse / np.maximum(sums, 1e-9), np.ones((10, 10)))
    file = gdal.GetDriverByName("GTiff").Create(
        str(WORK / "fine.tif"), *fine.shape[::-1], 1, gdal.GDT_Float32, ["TILED=YES"]
    )
    file.SetGeoTransform((x0, 100, 0, y1, 0, -100))
    file.SetProjection(grid.GetProjection())
    file.GetRasterBand(1).WriteArray(fine)
    file.FlushCache()
    vast = (x0 - 2e7, y1 - 1e7, x0 + 2e7, y1 + 1e7)
    gdal.BuildVRT(str(WORK / "world.vrt"), [str(WORK / "fine.tif")], outputBounds=vast).FlushCache()

    for name, values, cell in (("points", coarse, 1000), ("footprints", fine, 100)):
        row, column = np.divmod(
            np.sort(rng.choice(values.size, 1_000_000, p=values.ravel() / values.sum())), values.shape[1]
        )
        if name == "points":
            x, y = x0 + (column + rng.random(len(row))) * cell, y1 - (row + rng.random(len(row))) * cell
            shapes = shapely.points(x, y)
        else:
            shapes = footprints(np.column_stack([x0 + column * cell, y1 - (row + 1) * cell]), cell, rng)
        geopandas.GeoDataFrame(geometry=shapes, crs=3035).to_file(WORK / f"{name}.gpkg", VERSION="1.2")

    europe = geopandas.read_file(DATA / "europe/gas_network.gpkg")
    europe = europe.iloc[np.argsort(np.hypot(europe["long_mean"] - 10, europe["lat_mean"] - 50).to_numpy())]
    length = europe.to_crs(3035).length.cumsum()
    europe[length <= length.iloc[-1] / 10].to_file(WORK / "tenth.gpkg")
    world(rng)
    done.write_text(recipe)

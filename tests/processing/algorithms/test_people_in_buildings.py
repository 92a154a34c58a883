"""People in their buildings, on a real census grid."""

import pytest
from common import data
from harness import rows, run
from pytest import approx


@pytest.mark.parametrize("form", ["raster", "areas"])
def test_liechtenstein_moves_into_its_buildings_but_the_swiss_bank_stays_even(form):
    population = {"POPULATION_RASTER": data("liechtenstein/population.tif")}
    if form == "areas":
        population = {"POPULATION_LAYER": data("liechtenstein/population.gpkg"), "POPULATION_FIELD": "population"}
    result = run(
        "assess",
        "SUMMARY",
        "ISSUES",
        INPUT=data("liechtenstein/pipelines.gpkg"),
        BUILDINGS=data("liechtenstein/buildings.gpkg"),
        PEOPLE_IN_BUILDINGS=True,
        DIAMETER=300,
        PRESSURE=50,
        **population,
    )
    # From a geopandas overlay of the footprints with the cells, with the same cells left even.
    assert [rows(result["SUMMARY"])[-1][f"pop_{zone}"] for zone in (50, 200, 500)] == approx(
        [695.3, 3764.8, 11296.5], rel=3e-3
    )
    assert "even spread" in [issue["kind"] for issue in rows(result["ISSUES"])]

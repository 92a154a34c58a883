"""Clouds summed over people, against plain sums over release points, classes of weather, directions and people."""

from functools import cache

import geopandas
import numpy as np
import pytest
import shapely
from common import LOCAL
from osgeo import gdal, osr

from pipeline_risk import core
from pipeline_risk.core.base.errors import InputError
from pipeline_risk.core.base.options import PipeOptions
from pipeline_risk.core.consequence.weather import Weather, WeatherClass
from pipeline_risk.core.consequence.weather_text import statement_of
from pipeline_risk.core.data.issues import Issues
from pipeline_risk.core.data.layer import Layer
from pipeline_risk.core.methods.model import load_model
from pipeline_risk.core.methods.scoring import scoring_inputs
from pipeline_risk.core.pipe.size import Pipe

SIZE = {"diameter": 200, "pressure": 60}
PIPE = Pipe(np.array([200.0]), np.array([60e5]))
END = np.array([360.0, 480.0])  # 600 m from the origin
ROUTE = geopandas.GeoDataFrame(geometry=[shapely.LineString([(0, 0), END])], crs=LOCAL)
CLASSES = WeatherClass("D", 5.0, False), WeatherClass("F", 1.5, True)
LOPSIDED = np.zeros((2, 12))
LOPSIDED[0, [9, 10, 3]], LOPSIDED[1, [8, 9]] = (0.3, 0.15, 0.05), (0.1, 0.4)
WEATHERS = {"even": Weather(CLASSES, np.full((2, 12), 1 / 24), "even"), "west": Weather(CLASSES, LOPSIDED, "west")}
#: Squares of 100 m by their south-west corners, and their people.
BLOCKS = {(300, 100): 80, (400, 100): 150, (500, 300): 300, (-100, 300): 200, (900, 200): 500}


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=LOCAL)


def dots(kind):
    """The people as x, y and count."""
    steps = np.array([50.0]) if kind == "points" else np.arange(5, 100, 10.0)
    return np.array(
        [(x + u, y + v, n / len(steps) ** 2) for (x, y), n in BLOCKS.items() for u in steps for v in steps]
    ).T


def population(kind, folder, half=14_000):
    if kind == "raster":
        values = np.zeros((half // 50, half // 50))
        for (x, y), people in BLOCKS.items():
            values[(half - y) // 100 - 1, (x + half) // 100] = people
        file, reference = (
            gdal.GetDriverByName("GTiff").Create(str(folder / "p.tif"), *values.shape, 1, 7),
            osr.SpatialReference(),
        )
        reference.ImportFromProj4(LOCAL)
        file.SetGeoTransform((-half, 100, 0, half, 0, -100))
        file.SetProjection(reference.ExportToWkt())
        file.GetRasterBand(1).WriteArray(values)
        file.FlushCache()
        return {"population": str(folder / "p.tif")}
    people, boxes = list(BLOCKS.values()), [shapely.box(x, y, x + 100, y + 100) for x, y in BLOCKS]
    if kind == "points":
        return {"population": frame(shapely.centroid(boxes), n=people), "population_field": "n"}
    rest = shapely.box(-half, -half, half, half).difference(shapely.union_all(boxes))
    return {"population": frame([*boxes, rest], n=[*people, 0]), "population_field": "n"}


@cache
def rates(product):
    """The model, and each scenario with an effect and its frequency per metre."""
    model, scored = load_model(None, product), core.assess(ROUTE, **population("points", None), product=product, **SIZE)
    return model, [(s.effect, scored[f"p_{s.scenario}"][0] / 1000) for s in model.tree.scenarios if s.effect]


def chances(product, rose, x, y, outdoors=False, releases=60):
    """For each effect and class: how often each (release, direction) happens, and its chance of death at places."""
    (model, effects), weather = rates(product), WEATHERS[rose]
    death = model.method.death.outdoors() if outdoors else model.method.death
    at = (np.arange(releases)[:, None, None] + 0.5) / releases
    east, north, origin = x - at * END[0], y - at * END[1], np.arange(0.5, 360, 1)
    sin, cos = np.sin(np.radians(origin))[:, None], np.cos(np.radians(origin))[:, None]
    for effect, rate in effects:
        zones, each = effect.zones(PIPE, death, weather), rate * 600 / releases
        if not zones.DRIFTS:
            for share, people in death.periods():
                chance = effect.zones(PIPE, people).chance(np.array(0), np.hypot(east, north))
                yield np.full((releases, 1), each * share), chance
        elif zones.reach()[0] > np.hypot(east, north).min():
            for one, shares in enumerate(weather.share):
                often = shares[np.rint(origin / 30).astype(int) % 12] / 30
                s, c, plume = sin[often > 0], cos[often > 0], zones.plume(0, one)
                chance = np.zeros((releases, len(s), len(x)))
                for own, e, n in zip(chance, east[:, 0], north[:, 0]):
                    near = np.hypot(e, n) <= plume.reach  # a plume ends there by definition
                    own[:, near] = plume.chance(-e[near] * s - n[near] * c, e[near] * c - n[near] * s)
                yield np.tile(each * often[often > 0], (releases, 1)), chance


@cache
def accidents(product, rose, as_points):
    x, y, people = dots("points" if as_points else "areas")
    parts = [(often.ravel(), (chance @ people).ravel()) for often, chance in chances(product, rose, x, y, releases=45)]
    return [np.concatenate(column) for column in zip(*parts)]


def given(product, rose):
    return {"product": product, "weather": statement_of(WEATHERS[rose]), **SIZE}


def total(scored, name="risk_score"):
    return (scored[name] * scored["length_m"]).sum() / 1000


CASES = [
    (product, rose, kind)
    for product, rose in (("propane", "west"), ("propane", "even"), ("ammonia", "west"), ("sour gas", "west"))
    for kind in ("points", "raster", "polygons")
]


@pytest.mark.parametrize(("product", "rose", "kind"), CASES)
def test_expected_deaths_are_the_plain_sum_whatever_the_cutting(product, rose, kind, tmp_path):
    often, deaths = accidents(product, rose, kind == "points")
    for length in (37, 600):
        scored = core.assess(ROUTE, **population(kind, tmp_path), **given(product, rose), segment_length=length)
        assert total(scored) == pytest.approx(often @ deaths, rel=0.03)
        assert ("pop_wind" in scored) == (rose == "west")


@pytest.mark.parametrize(("product", "rose", "kind"), CASES)
def test_the_fn_curve_has_one_wind_at_a_time(product, rose, kind, tmp_path):
    often, deaths = accidents(product, rose, kind == "points")
    found = core.fncurve(ROUTE, **population(kind, tmp_path), **given(product, rose))
    section = found.attrs["sections"][0]
    order = np.argsort(-deaths)
    ratio = (often[order].cumsum() * deaths[order] ** 2)[deaths[order] >= 10].max(initial=0) / 1e-2
    assert section["deaths_yr"] == pytest.approx(often @ deaths, rel=0.03)
    assert section["fn_ratio"] == pytest.approx(ratio, rel=0.06)


@pytest.mark.parametrize(("product", "rose"), [("propane", "west"), ("ammonia", "even"), ("sour gas", "west")])
def test_individual_risk_is_the_plain_sum_on_transects_and_in_the_raster(product, rose, tmp_path):
    path = tmp_path / "risk.tif"
    found = core.individualrisk(ROUTE, **given(product, rose), raster=path, outputs=["transects"])
    transect = found.attrs["transects"].to_frame().iloc[[34, 38, 39, 41, 42, 46]]
    file = gdal.Open(str(path))
    west, cell, _, north, _, _ = file.GetGeoTransform()
    column, row = (np.array([230, 400, 60]) - west) // cell, (north - np.array([240, 300, 330])) // cell
    x = np.append(transect.geometry.x, west + (column + 0.5) * cell)
    y = np.append(transect.geometry.y, north - (row + 0.5) * cell)
    risk = np.append(transect["ir"], file.ReadAsArray()[row.astype(int), column.astype(int)])
    plain = sum(np.einsum("rd,rdp->p", *part) for part in chances(product, rose, x, y, True, 150))
    assert risk == pytest.approx(plain, rel=0.05, abs=0.003 * plain.max())


def test_a_setback_by_risk_is_wider_downwind_and_lies_on_the_contour():
    model, options = load_model(None, "propane"), given("propane", "west")
    inputs = scoring_inputs(Layer("a", {"length_m": np.ones(1)}), model, PipeOptions(**options), None, Issues())
    hazards = model.method.hazards(inputs)
    east, west = hazards.distances_by_side(1e-6)[[9, 27], 0]
    assert hazards.distance_to(1e-6)[0] >= east > 1.5 * west > 0
    zone = core.individualrisk(frame([shapely.LineString([(0, -2000), (0, 2000)])]), **options, levels=[1e-6])
    across = zone.geometry.iloc[0].intersection(shapely.LineString([(-5000, 0), (5000, 0)])).bounds
    assert (-across[0], across[2]) == pytest.approx((west, east), rel=0.04, abs=2)


def exposed(**options):
    return core.exposure(core.segment(ROUTE), **population("polygons", None), **options)


def test_scoring_without_directions_takes_an_even_rose_and_bounds_the_real_one():
    real = total(core.score(exposed(profile_reach=1600, by_direction=True), **given("propane", "west")))
    often, deaths = accidents("propane", "west", False)
    assert real == pytest.approx(often @ deaths, rel=0.03)
    blind = core.score(exposed(profile_reach=1600), **given("propane", "west"))
    assert total(blind) == pytest.approx(np.dot(*accidents("propane", "even", False)), rel=0.03)
    assert total(blind, "score_lo") < total(blind) < real < total(blind, "score_hi")
    assert [issue["kind"] for issue in blind.attrs["issues"]].count("even rose") == 1


@pytest.mark.parametrize("damage", [lambda texts: texts.str[:100], lambda texts: texts[::-1].to_numpy()])
def test_directions_that_were_cut_or_swapped_are_refused(damage):
    layer = exposed(profile_reach=1600, by_direction=True)
    with pytest.raises(InputError, match='field "pop_wind": the people by direction are damaged'):
        core.score(layer.assign(pop_wind=damage(layer["pop_wind"])), **given("propane", "west"))


def test_the_gas_rows_of_a_mixed_network_keep_their_profiles():
    lines, people = (
        frame([*ROUTE.geometry, *ROUTE.translate(0, -50)], what=["gas", "ammonia"]),
        population("polygons", None),
    )
    options = given("natural gas", "west")
    mixed, alone = (
        core.assess(lines, **people, **options, product_field="what"),
        core.assess(ROUTE, **people, **options),
    )
    gas = mixed[mixed["what"] == "gas"]
    assert gas["pop_prof"].tolist() == alone["pop_prof"].tolist() and "pop_wind" not in alone
    assert gas["risk_score"].tolist() == pytest.approx(alone["risk_score"].tolist())
    assert mixed["pop_wind"].isna().tolist() == (mixed["what"] == "gas").tolist()


@pytest.mark.parametrize("job", [core.assess, core.fncurve])
def test_ground_without_data_lowers_the_coverage_most_where_it_lies_downwind(job):
    def cover(west, east):
        census = frame([shapely.box(west, -9000, east, 9000)], n=[1000])
        found = job(ROUTE, census, population_field="n", **given("ammonia", "west"))
        return found["data_cover" if job is core.assess else "pop_cover"].min()

    assert cover(-9000, 600) < 0.9 * cover(-240, 9000) < 0.9 * cover(-9000, 9000)


@pytest.mark.parametrize("product", ["propane", "ammonia"])
def test_a_footprints_cloud_lies_downwind_over_its_people(product):
    wind, point = {"wind_speed": 1.5, "wind_from": 280, "stability": "F"}, (180, 240)
    zones = core.footprint(ROUTE, **population("polygons", None), point=point, product=product, **SIZE, **wind)
    cloud = zones[(zones["effect"] != "fire") & (zones["lethality"] == 0.01)].iloc[0]
    middle = cloud.geometry.centroid
    assert np.degrees(np.arctan2(middle.x - 180, middle.y - 240)) == pytest.approx(100, abs=0.1)
    model, effects = rates(product)
    effect = next(effect for effect, _ in effects if cloud["effect"] == effect.KIND and not effect.FROM_HOLE)
    plume = effect.zones(PIPE, model.method.death, WEATHERS["west"]).plume(0, 1)
    (x, y, people), (sin, cos) = dots("areas"), (np.sin(np.radians(100)), np.cos(np.radians(100)))
    chance = plume.chance((x - 180) * sin + (y - 240) * cos, (x - 180) * cos - (y - 240) * sin)
    inside = chance >= 0.01 * plume.unsheltered
    assert (cloud["people"], cloud["deaths"]) == pytest.approx((people @ inside, people @ (chance * inside)), rel=0.03)
    assert cloud["deaths"] > 10


def test_a_site_that_is_open_part_time_has_its_whole_crowd_for_that_time():
    """So F falls with its share of the time, and N does not."""
    empty = frame([shapely.box(-9000, -9000, 9000, 9000)], n=[0])

    def ratio(hours):
        site = frame([shapely.Point(400, 300)], heads=[200], hours=[hours])
        fields = {"site_people_field": "heads", "site_hours_field": "hours", "population_field": "n"}
        return core.fncurve(ROUTE, empty, sites=site, **fields, **given("propane", "even"))["fn_ratio"].max()

    assert ratio(21) > 0 and ratio(42) == pytest.approx(2 * ratio(21), rel=1e-3)

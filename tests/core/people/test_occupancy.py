"""People in their buildings, and at sites for a part of the week."""

import geopandas
import numpy as np
import plain
import pytest
import shapely
from common import LOCAL, ROOT
from pytest import approx

from pipeline_risk import core

ROUTE = geopandas.GeoDataFrame(geometry=[shapely.LineString([(100, 100), (100, 900)])], crs=LOCAL)
SQUARE = shapely.box(0, 0, 1000, 1000)
FLAT = ROOT / "tests/stored/qra_v1_without_tree.yaml"


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=LOCAL)


def houses(x, y, side=10):
    x, y = np.broadcast_arrays(np.atleast_1d(x), y)
    return list(shapely.box(x - side / 2, y - side / 2, x + side / 2, y + side / 2).ravel())


def grid(people, form="areas"):
    """Squares of 1 km from -2 km to 3 km, with people by (column, row) counted from the route's square."""
    column, row = np.mgrid[-2:3, -2:3].reshape(2, -1)
    counts = [float(people.get(key, 0)) for key in zip(column, row)]
    squares = shapely.box(column * 1000, row * 1000, column * 1000 + 1000, row * 1000 + 1000)
    return frame(squares if form == "areas" else shapely.centroid(squares), n=counts)


def exposed(population, buildings=None, zone=50, **options):
    """The people within a zone of the whole route, and the result."""
    options = {"people_in_buildings": buildings is not None, "population_field": "n", **options}
    result = core.exposure(core.segment(ROUTE), population, buildings=buildings, zones=[zone], **options)
    return table(result, "summary")[f"pop_{zone}"].iloc[-1], result


def table(result, name):
    return result.attrs[name].to_frame()


def kinds(result):
    return [issue["kind"] for issue in result.attrs["issues"]]


EVEN_50 = (800 * 100 + np.pi * 50**2) / 1e6


@pytest.mark.parametrize("form", ["areas", "centres"])
@pytest.mark.parametrize("density", [False, True])
@pytest.mark.parametrize(
    ("field", "share"), [({}, 1 / 5), ({"storeys_field": "s"}, 3 / 7), ({"units_field": "u"}, 6 / 8)]
)
def test_far_buildings_take_their_share_and_a_repeat_takes_none(form, density, field, share):
    shapes = [*houses(120, 500), *houses(900, 900, 20), *houses(120.2, 500)]
    buildings = frame(shapes, s=[1, 1, 3], u=[6, 2, 6]).to_crs(4326)
    people, result = exposed(grid({(0, 0): 40}, form), buildings, population_density=density, **field)
    assert people == approx(40 * share, rel=1e-3)
    assert kinds(result).count("repeated building") == 1 and "even spread" not in kinds(result)


def test_a_wide_area_shares_with_buildings_far_beyond_the_zones():
    county = frame([shapely.box(-5000, -5000, 60_000, 5000)], n=[30])
    assert exposed(county, frame(shapely.points([120, 30_000, 59_000], 500)))[0] == approx(10)


@pytest.mark.parametrize("form", ["areas", "centres"])
def test_a_building_takes_people_from_both_sides_of_a_border(form):
    buildings = frame([shapely.box(-3, 500, 7, 510), *houses(900, 500), *houses(-900, 500)])
    people, _ = exposed(grid({(0, 0): 17, (-1, 0): 13}, form), buildings, zone=200)
    assert people == approx(17 * 70 / 170 + 13 * 30 / 130, rel=1e-3)


def test_a_large_building_has_its_people_all_over_it():
    people, _ = exposed(grid({(0, 0): 800}), frame([shapely.box(110, 300, 510, 400)]))
    assert people == approx(800 * 40 / 400, rel=0.06)


@pytest.mark.parametrize("form", ["areas", "centres"])
@pytest.mark.parametrize("sheds", [houses([800, 850, 900], 500, 5), houses(-1500, -1500), houses(90_000, 0)])
def test_a_town_without_room_in_buildings_stays_even(form, sheds):
    people, result = exposed(grid({(0, 0): 3000}, form), frame(sheds))
    assert people == approx(3000 * EVEN_50, rel=1e-3)
    assert table(result, "issues").query("kind == 'even spread'").geometry.within(SQUARE).tolist() == [True]


def test_a_cell_in_which_the_layer_ends_stays_even():
    x, y = np.mgrid[550:2000:100, 50:1000:100]
    people, result = exposed(grid({(-1, 0): 300, (0, 0): 300, (1, 0): 300}), frame(houses(x, y)))
    assert people == approx(300 * EVEN_50, rel=1e-3) and "even spread" in kinds(result)
    # With no more people than its houses suggest, it is mapped in full.
    assert exposed(grid({(-1, 0): 300, (0, 0): 150, (1, 0): 300}), frame(houses(x, y)))[0] == 0


def test_buildings_do_not_make_unknown_ground_known():
    areas = frame([shapely.box(0, 0, 1000, 500), shapely.box(0, 500, 1000, 1000)], n=[5, np.nan])
    people, result = exposed(areas, frame(houses(120, [200, 800])))
    assert people == approx(5) and np.isnan(result["pop_50"].iloc[-1])


def test_the_option_needs_buildings():
    with pytest.raises(core.InputError, match="no buildings are given"):
        exposed(grid({}), people_in_buildings=True)


SITE_FIELDS = {"site_people_field": "heads", "site_hours_field": "hours"}


def test_sites_add_their_share_of_the_time():
    shapes = [shapely.Point(120, 500), shapely.box(130, 200, 230, 300), shapely.Point(90, 700), shapely.Point(90, 800)]
    sites = frame(shapes, heads=[500, 100, 7, None], hours=[42, 84, None, 10])
    people, result = exposed(grid({(0, 0): 1000}), sites=sites, **SITE_FIELDS)
    assert people == approx(1000 * EVEN_50 + 125 + 10 + 7, rel=1e-3)
    assert kinds(result) == ["no count"]


@pytest.mark.parametrize(("heads", "hours", "field"), [("20", 169, "hours"), ("many", 40, "heads"), ("-3", 4, "heads")])
def test_a_bad_site_is_named(heads, hours, field):
    sites = frame(shapely.points(120, [400, 500]), heads=["5", heads], hours=[40, hours])
    with pytest.raises(core.InputError, match=f'"sites", feature \\d, field "{field}"'):
        exposed(grid({}), sites=sites, **SITE_FIELDS)


def test_accidents_have_full_head_counts_for_a_share_of_the_time():
    places, heads, hours = np.array([(150, 500), (60, 520), (140, 470.0)]), np.array([500, 200, 30]), [42, 84, 168]
    sites = frame(shapely.points(places), heads=heads, hours=hours)
    options = {"diameter": 762, "pressure": 70, "model": FLAT, "population_field": "n", **SITE_FIELDS}
    result = core.fncurve(ROUTE, grid({}), sites=sites, **options)

    pipes = plain.Network(list(ROUTE.geometry), [762], [70])
    often, deaths = [], []
    for time, present in ((0.25, [1, 1, 1]), (0.25, [0, 1, 1]), (0.5, [0, 0, 1])):
        *_, frequency, killed = plain.accidents(pipes, places, heads * present, 0.5)
        often, deaths = [*often, frequency * time], [*deaths, killed]
    often, deaths = np.array(often), np.array(deaths)
    assert result["fn_ratio"].max() == approx(plain.dutch_ratio(often, deaths), rel=0.03)
    assert table(result, "curves")["n"].max() == approx(deaths.max(), rel=0.01)
    assert table(result, "sections")["deaths_yr"].sum() == approx((often * deaths).sum(), rel=0.01)


def test_a_site_is_in_use_by_day_first():
    """Open for a fifth of the week, it has the deaths of the day: no fewer than when it is always open."""
    options = {"diameter": 762, "pressure": 70, "population_field": "n", **SITE_FIELDS}
    part, always = (
        core.fncurve(ROUTE, grid({}), sites=frame([shapely.Point(330, 500)], heads=[500], hours=[hours]), **options)
        for hours in (168 / 5, 168)
    )
    assert table(part, "curves")["n"].max() == approx(table(always, "curves")["n"].max())
    assert table(part, "sections")["deaths_yr"].sum() > 1.01 * table(always, "sections")["deaths_yr"].sum() / 5

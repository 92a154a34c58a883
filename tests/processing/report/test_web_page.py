"""The pack's web page, opened as a file in Chromium and used with mouse, fingers and keys."""

import re

import pytest
import shapely
from browser import Browser
from harness import GAS, METHODS, column, even, layer, points, rows, run, table
from packs import pages
from pytest import approx
from qgis.PyQt.QtGui import QColor, QImage

from pipeline_risk.processing.styles.plain import single
from pipeline_risk.processing.styles.symbols import RAMP

MARKUP = "</script><b id=\"mine\">$title & 'x'</b><!--"
SHORT_MARKUP = "</svg><b>&amp;"
LAKE = "#3399cc"
#: The middle of the routes, which is that of the whole map.
MIDDLE = (0, 3000)


def write(scored, folder, **parameters):
    run("report", INPUT=scored, NO_SHEETS=True, OUTPUT=folder / "pack.pdf", HTML=folder / "pack.html", **parameters)
    return folder / "pack.html"


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("profile"))
    yield started
    started.close()


@pytest.fixture(scope="module")
def made(browser, tmp_path_factory):
    """A line runs 6 km north, through a town at 4 km. Another crosses it there, and leaves the census to the west."""
    folder = tmp_path_factory.mktemp("page")
    lines = [[(0, 0), (0, 6000)], [(-3000, 4100), (3000, 4100)]]
    pipes = layer(lines, line=[MARKUP, "Spur"], size=[None, 6.0])
    areas = [shapely.box(-1500, -2000, 5000, 3500), shapely.box(-1500, 3500, 5000, 4700)]
    areas.append(shapely.box(-1500, 4700, 5000, 8000))
    census = {**even(0), "POPULATION_LAYER": layer(areas, name="<b>census", people=[0.0, 5000.0, 0.0])}
    settings = {"ROUTE_FIELD": "line", "DIAMETER_FIELD": "size", "SEGMENT_LENGTH": 200, **GAS, **census}
    scored = run("assess", INPUT=pipes, OUTPUT=folder / "risk & <b>.gpkg", **settings)["OUTPUT"]
    lake = layer([shapely.box(1000, 1000, 2000, 2000)], name="lake")
    single(LAKE)(lake)
    curves = table(SHORT_MARKUP, section=[SHORT_MARKUP] * 2, scope="section", n=[1.0, 20.0], freq_km_yr=[1e-5, 1e-6])
    return write(scored, folder, TITLE=MARKUP, UNITS=1, BACKGROUND=[lake], CURVES=curves), rows(scored)


@pytest.fixture
def page(browser, made):
    """Whatever a test does, the page reports no error and asks for nothing."""
    browser.open(made[0])
    yield browser
    assert browser.complaints() == []
    assert len(browser.requests()) == 1 and browser.requests()[0].startswith("file:")


def metres_a_pixel(page):
    """As a reader would find it, from the scale bar."""
    length, unit = page.texts("#scale-length")[0].split()
    metres = float(length.replace(",", "")) * {"km": 1000, "m": 1, "mi": 1609.344, "ft": 0.3048}[unit]
    return metres / page.value("document.getElementById('scale-bar').getBoundingClientRect().width")


def pixel(page, x, y):
    """Where a place lies on the screen, while the map is centred on the routes."""
    (left, top), scale = page.middle("#canvas"), metres_a_pixel(page)
    return left + (x - MIDDLE[0]) / scale, top - (y - MIDDLE[1]) / scale


def colour(page, x, y):
    left, top = pixel(page, x, y)
    return QColor(QImage.fromData(page.screenshot()).pixel(int(left), int(top)))


def details(page):
    return dict(zip(page.texts("#details dt"), page.texts("#details dd")))


def segment(made, route, start):
    return next(row for row in made[1] if row["route_id"] == route and row["from_m"] == approx(start))


def test_a_click_tells_of_the_segment_in_the_chosen_units(page, made):
    page.click(*pixel(page, 0, 3900))
    told, row = details(page), segment(made, MARKUP, 3800)
    assert told["Line"] == MARKUP and told["Chainage"] == "2.361 to 2.485 mi"
    assert told["Level"] == f"{row['risk_label']} ({row['risk_level']} of 5)"
    score, unit = told["Score"].split(" ", 1)
    assert float(score) == approx(row["risk_score"] * 1.609344, rel=0.006) and unit == "expected deaths per mi-year"
    assert told["Product"] == "natural gas" and told["Pipe"] == "30 inch (assumed), 1,000 psi"
    assert f"{row['pop_200']:,.0f} within 656 ft" in told["People"] and told["Main driver"] == row["driver"]
    assert not re.search(r"[a-z]_[a-z0-9]", str(told))

    page.click(*page.middle("#next"))
    assert details(page)["Chainage"] == "2.485 to 2.610 mi"
    page.click(*page.middle("#zoom-all"))
    page.click(*pixel(page, 2000, 500))
    assert details(page) == {}


def test_levels_have_their_colours_with_the_higher_on_top_and_the_background_below(page, made):
    trunk, spur = segment(made, MARKUP, 4000)["risk_level"], segment(made, "Spur", 3000)["risk_level"]
    assert trunk > spur
    assert RAMP[trunk - 1] in [colour(page, 0, y).name() for y in (4080, 4120)]  # its number's leader may cross one
    assert RAMP[0] in [colour(page, x, 3000).name() for x in (-20, 0, 20)]
    assert [colour(page, x, y).name() for x, y in ((1060, 1060), (1940, 1940))] == [LAKE] * 2
    assert [colour(page, x, y).name() for x, y in ((940, 1500), (1500, 2060))] == ["#ffffff"] * 2
    page.click(*pixel(page, 20, 4100))  # nearer to the spur, but the trunk is what is seen there
    assert details(page)["Line"] == MARKUP
    assert page.texts("#legend h3") == ["Expected deaths per mi-year"]
    assert page.texts("#keys li")[0] == "Very high (1.61e-3 or more)"


def test_no_data_is_grey_and_says_so(page, made):
    assert segment(made, "Spur", 200)["risk_level"] is None
    seen = [colour(page, x, 4100) for x in (-2700, -2500, -2300)]
    assert max(each.hsvSaturationF() for each in seen) < 0.2 and min(each.lightnessF() for each in seen) < 0.9
    page.click(*pixel(page, -2700, 4100))
    told = details(page)
    assert told["Level"].startswith("No data") and "Score" not in told and told["People"].startswith("unknown")
    assert told["Pipe"] == "6 inch, 1,000 psi"
    assert "No score" in page.texts("tr[data-spot] ~ tr td")


def test_buttons_wheel_and_drag_move_the_map(page):
    whole = metres_a_pixel(page)
    page.click(*page.middle("#zoom-in"))
    assert metres_a_pixel(page) == approx(whole / 2, rel=0.01)
    page.click(*page.middle("#zoom-out"))
    x, y = pixel(page, 0, 1100)
    page.click(x, y, to=(x + 90, y - 70))
    assert details(page) == {}
    page.mouse("Wheel", x + 90, y - 70, deltaX=0, deltaY=-200)
    assert metres_a_pixel(page) == approx(whole / 2, rel=0.01)
    page.click(x + 90, y - 70)
    assert details(page)["Chainage"] == "0.621 to 0.746 mi"


def test_a_hot_spot_is_reached_by_its_row_with_mouse_or_keys(page, made):
    worst = min((row for row in made[1] if row["risk_rank"]), key=lambda row: row["risk_rank"])
    assert page.texts("#markers .spot:not([hidden])") == page.texts("tr[data-spot] button") != []
    whole = metres_a_pixel(page)
    page.click(*page.middle("tr[data-spot] td:nth-child(2)"))
    clicked = details(page)
    assert clicked["Chainage"].startswith(f"{worst['from_m'] / 1609.344:.3f}") and clicked["Line"] == MARKUP

    page.open(made[0])
    for _ in range(20):
        page.press("Tab")
        if page.value("document.activeElement.matches('tr[data-spot] button')"):
            break
    page.press("Enter")
    assert details(page) == clicked and metres_a_pixel(page) < whole


def test_a_phone_needs_no_sideways_scrolling_and_can_tap_and_pinch(page, made):
    page.open(made[0], 360, 740, phone=True)
    assert page.value("document.documentElement.scrollWidth") == 360
    page.touch([pixel(page, 0, 1100)])
    assert details(page)["Chainage"] == "0.621 to 0.746 mi"
    whole, (x, y) = metres_a_pixel(page), page.middle("#canvas")
    page.touch(*([(x - apart, y), (x + apart, y)] for apart in (30, 60, 90)))
    assert metres_a_pixel(page) == approx(whole / 3, rel=0.05)


def test_users_words_stay_text_everywhere(page):
    assert page.value("document.title") == MARKUP and page.texts("h1") == [MARKUP]
    assert any(MARKUP in text for text in page.texts("tr[data-spot] td"))
    assert any(MARKUP in text for text in page.texts(".conclusion p"))
    assert any(SHORT_MARKUP in text for text in page.texts("figure svg text"))
    assert any("<b>census" in text for text in page.texts("td"))
    page.click(*pixel(page, 0, 1100))
    assert page.texts("b") == [] and len(page.texts("script")) == 2


def test_the_policy_forbids_every_source_but_the_file_itself(page):
    policy = page.value("document.querySelector('meta[http-equiv=Content-Security-Policy]').content")
    sources = dict(rule.split(None, 1) for rule in policy.split(";"))
    assert re.fullmatch(r"'sha256-\S+'", sources.pop("script-src")) and sources["default-src"] == "'none'"
    assert set(sources.values()) == {"'none'", "data:", "'unsafe-inline'"}


def test_it_prints_with_its_tables_and_figures_and_without_its_buttons(page, tmp_path):
    before = metres_a_pixel(page)
    (tmp_path / "printed.pdf").write_bytes(page.pdf())
    text = "\n".join(pages(tmp_path / "printed.pdf"))
    for words in (
        "Conclusion",
        "Hot spots",
        "Length at each level",
        "not ignited",
        "ALARP",
        "Assumptions",
        "Data gaps",
    ):
        assert words in text
    assert "Drag to pan" not in text and metres_a_pixel(page) == approx(before)


def test_sites_and_another_method_can_be_clicked(page, tmp_path):
    sites = points([(0, 2000), (0, 4000)], k_third=[2.0, 8.0])
    counted = run("exposure", INPUT=sites, **even(500))["OUTPUT"]
    scored = run("score", INPUT=counted, METHOD=METHODS["kent"], **GAS, OUTPUT=tmp_path / "sites.gpkg")["OUTPUT"]
    page.open(write(scored, tmp_path))
    page.click(*pixel(page, 0, 4000))
    told = details(page)
    assert "Chainage" not in told and told["Pipe"] == "762 mm, 68.9 bar"
    assert told["Level"].startswith(column(scored, "risk_label")[1]) and "higher is safer" in told["Score"]

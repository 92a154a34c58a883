"""Hot spots in the pack, read back."""

import re
import subprocess
from collections import Counter

import shapely
from harness import GAS, METHODS, even, layer, north, numbers, points, refusal, rows, run, run_flat, table
from packs import pack, sheet
from pytest import approx
from qgis.core import QgsLayoutItemMap, QgsProject
from qgis.PyQt.QtGui import QImage

from pipeline_risk.processing.styles.symbols import RAMP

SHORT = {"NO_SHEETS": True}


def page_of(text, number):
    (found,) = (page for page in text if page.strip().startswith(f"Hot spot {number}:"))
    return found


def test_a_page_agrees_with_the_layer_and_with_whatif(tmp_path):
    pipe = north(1000, title="Main line", wall_mm=12.7, bar="ask Bob")
    scored = run("assess", INPUT=pipe, PRESSURE_FIELD="bar", **even(3000), **GAS, OUTPUT=tmp_path / "risk.gpkg")[
        "OUTPUT"
    ]
    towns = points([(900, 500), (9000, 0)], ort=["Au", "Berg"])
    named = {"PLACES": towns, "PLACE_FIELD": "ort", "NAME_FIELD": "title"}
    page = page_of(pack(scored, tmp_path, **SHORT, **named, UNITS=1, PROJECT=tmp_path / "p.qgz"), 1)
    assert "Main line near Au" in page and "0.62 mi of pipe, at mi 0.00 to 0.62" in page
    deaths = numbers(scored, "risk_score").sum() / 10
    assert float(re.search(r"holds (\S+) expected", page)[1]) == approx(deaths, rel=0.01)
    assert "Diameter 30 in (given" in page and "Wall thickness 0.5 in\n" in page and "ft (assumed)" in page
    assert "Pressure 1,000 psi (assumed)" in page
    slabs = table(route_id=["1"], from_m=[0.0], to_m=[1000.0], protection=["slab and tape"])
    after = numbers(run("whatif", INPUT=scored, MEASURES=slabs)["OUTPUT"], "risk_score").sum() / 10
    assert float(re.search(r"Slab and warning tape (\S+)", page)[1]) == approx(deaths - after, rel=0.01)
    threats = re.findall(r"(?:Digging|corrosion|Cracking|defect|movement|causes) \d\S+ <?(\d+)%", page)
    assert len(threats) == 7 and sum(map(int, threats)) == approx(100, abs=3)

    project = QgsProject.instance()
    assert project.read(str(tmp_path / "p.qgz"))
    maps = [item for item in project.layoutManager().layouts()[0].items() if isinstance(item, QgsLayoutItemMap)]
    held = [{each.name(): each.featureCount() for each in item.layers()} for item in maps]
    assert {"Numbers of the hot spots": 1, "Risk (qra)": 10, "Hot spots": 1, "Hazard distance": 1} in held
    assert "PLACE_FIELD" in refusal("report", INPUT=scored, PLACES=towns, OUTPUT=tmp_path / "x.pdf")


def test_a_page_says_what_it_cannot_tell(tmp_path):
    given = {"INPUT": north(300), **even(3000), **GAS}
    copy = run("assess", **given)["OUTPUT"]
    found = rows(copy)
    columns = {key: [row[key] for row in found] for key in found[0] if key != "shape" and found[0][key] is not None}
    for scored, words in (
        (layer([row["shape"] for row in found], **columns), "lost its run"),
        (run_flat("assess", **given)["OUTPUT"], "failure rate is"),
        (run("assess", **given, METHOD=METHODS["cask"])["OUTPUT"], "method gives no expected"),
    ):
        page = page_of(pack(scored, tmp_path, **SHORT), 1)
        assert "cannot be told" in page and "Saved a year" not in page
        assert all(word in page for word in words.split())


def test_every_number_is_on_the_overview_and_unscored_pipe_is_listed(tmp_path):
    shapes = [[(600 * i, 0), (600 * i, 50)] for i in range(12)] + [[(0, 90_000), (0, 90_400)]]
    scored = run("assess", INPUT=layer(shapes), **even(3000), **GAS)["OUTPUT"]
    text = pack(scored, tmp_path, **SHORT, HOT_SPOT_PAGES=0, WORKBOOK=tmp_path / "p.xlsx")
    assert "2 more, in the workbook" in "".join(text) and "km 0.00 to 0.40 0.40 No score" in "".join(text)
    assert "Hot spot 1" not in "".join(text) and len(sheet(tmp_path / "p.xlsx", "Hot spots")) == 12
    command = ["pdftotext", "-l", "1", "-bbox", tmp_path / "pack.pdf", "-"]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    boxes = re.findall(r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="(\S+)">(\d+)<', words)
    on_map = [(shapely.box(*map(float, box)), int(word)) for *box, word in boxes if 110 < float(box[2]) < 430]
    on_map = [(box, number) for box, number in on_map if 70 < box.centroid.y < 480]
    assert set(range(1, 11)) <= {number for _, number in on_map}
    assert shapely.union_all([box for box, _ in on_map]).area == approx(sum(box.area for box, _ in on_map))


def test_a_stub_gets_no_sheet_and_parallel_lines_both_show(tmp_path):
    shapes = [[(0, 0), (0, 2000)], [(1, 0), (1, 2000)], [(500, 0), (500, 17)]]
    pipes = layer(shapes, line=["big", "small", "stub"], size=[1200.0, 100.0, 1200.0])
    given = {"ROUTE_FIELD": "line", "DIAMETER_FIELD": "size", "PRESSURE": 70}
    scored = run("assess", INPUT=pipes, **given, **even(300))["OUTPUT"]
    level = {row["route_id"]: row["risk_level"] for row in rows(scored)}
    options = {"SHEET_LENGTH": 2000, "MIN_LEVEL": level["big"], "HOT_SPOT_PAGES": 0, "PAGES": tmp_path / "pages"}
    whole = "".join(pack(scored, tmp_path, **options))
    assert "Alignment sheet 1 of 1" in whole and "stub km 0.00 to 0.02 17 m" in whole and "level: small." in whole
    image = QImage(str(tmp_path / "pages" / "page_001.png"))
    across = Counter(image.pixelColor(x, 350).name() for x in range(70, 850))
    assert across[RAMP[level["big"] - 1]] and across[RAMP[level["small"] - 1]]


def test_a_method_of_indicators_says_what_would_help_and_a_section_keeps_its_pipe(example, tmp_path):
    kent, cask = (run("assess", **example[0], METHOD=METHODS[name])["OUTPUT"] for name in ("kent", "cask"))
    page = page_of(pack(kent, tmp_path, **SHORT, HOT_SPOT_PAGES=1), 1)
    worst = min(rows(kent), key=lambda row: row["risk_rank"])
    assert re.search(rf"Gain at its best\s+{worst['driver']} \d", page)
    page = page_of(pack(cask, tmp_path, **SHORT, HOT_SPOT_PAGES=1, PLACES=example[1]("places")), 1)
    assert "Diameter 762 mm" in page and "natural gas, scored as crude oil" in page and "lost" not in page
    assert "Coast Line near Eastwick" in page  # a section has one score, and its people name it


def test_lines_that_crowd_are_enlarged(tmp_path):
    shapes = [[(150 * i, 0), (150 * i, 3000)] for i in range(10)] + [[(0, -30_000), (0, -29_000)]]
    scored = run("assess", INPUT=layer(shapes), SEGMENT_LENGTH=500, **even(300), **GAS)["OUTPUT"]
    text = pack(scored, tmp_path, **SHORT, HOT_SPOT_PAGES=0, PAGES=tmp_path / "pages")
    page = next(i for i, page in enumerate(text, 1) if page.strip().startswith("Where the lines crowd"))
    image = QImage(str(tmp_path / "pages" / f"page_{page:03}.png"))
    inked = "".join("x" if image.pixelColor(x, 600).name() in RAMP else " " for x in range(image.width()))
    assert len(inked.split()) == 10


def test_the_maps_of_templates_are_drawn(tmp_path, capfd):
    scored = run("assess", INPUT=north(900), **even(100), **GAS)["OUTPUT"]
    pack(scored, tmp_path, **SHORT, HOT_SPOT_PAGES=0, TEMPLATES=tmp_path / "own")
    own = {f"{kind.upper()}_TEMPLATE": tmp_path / "own" / f"{kind}.qpt" for kind in ("overview", "sheet")}
    text = pack(scored, tmp_path, **own, PAGES=tmp_path / "pages")
    colour = RAMP[rows(scored)[0]["risk_level"] - 1]
    for page in (0, next(i for i, page in enumerate(text) if page.strip().startswith("Alignment sheet 1"))):
        image = QImage(str(tmp_path / "pages" / f"page_{page + 1:03}.png"))
        assert colour in {image.pixelColor(x, y).name() for x in range(300, 700, 3) for y in range(250, 500, 3)}
        assert "nan" not in text[page]
    assert "proj_create" not in capfd.readouterr().err

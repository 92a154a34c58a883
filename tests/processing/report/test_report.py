"""The review pack, read back."""

import re
import shutil
import subprocess
from collections import Counter

import numpy as np
import openpyxl
import pytest
from common import LOCAL, data, moved
from harness import (
    GAS,
    METHODS,
    Log,
    column,
    even,
    layer,
    model_file,
    north,
    numbers,
    opened,
    points,
    refusal,
    rows,
    run,
    run_flat,
    saved,
)
from packs import pack, sheet
from pytest import approx
from qgis.core import QgsLayoutExporter, QgsLayoutItemMap, QgsPointXY, QgsProject
from qgis.PyQt.QtCore import QRectF, QSize
from qgis.PyQt.QtGui import QColor, QImage


@pytest.mark.parametrize("method", METHODS)
def test_the_numbers_of_the_pdf_and_the_workbook_are_those_of_the_layer(method, example, tmp_path):
    scored = run_flat("assess", **example[0], METHOD=METHODS[method], OUTPUT=tmp_path / "risk.gpkg")["OUTPUT"]
    text, found = pack(scored, tmp_path, SHEET_LENGTH=25_000, WORKBOOK=tmp_path / "pack.xlsx"), rows(scored)
    km = Counter()
    for row in found:
        km[row["risk_level"], row["risk_label"]] += row["length_m"] / 1000
    for (level, label), length in km.items():
        assert re.search(rf"{level} {label} \d+ {length:.2f} ", text[0])
    whole = "\n".join(text)
    assert "Method: " in whole and "Alignment sheet 2 of 2" in whole and "Unchecked defaults" in whole
    assert "EPSG:32631" in text[0] and f"Page 1 of {len(text)}" in text[0] and "Diameter field diameter" in whole
    assert ("12 not ignited, " if method == "cask" else "5 rupture, ignited 0.0325 1.14e-5") in whole

    segments, stretches = (sheet(tmp_path / "pack.xlsx", name) for name in ("Segments", "Stretches"))
    for name in ("risk_score", "pop_200", "to_m", "risk_level"):
        assert [r[name] for r in segments] == approx([r[name] for r in found])
    assert len(stretches) == 1 + np.count_nonzero(np.diff(numbers(scored, "risk_level")))
    assert sum(r["length_m"] for r in stretches) == approx(sum(km.values()) * 1000)
    worst = next(r for r in found if r["risk_rank"] == 1)
    assert (
        stretches[0]["from_m"] <= worst["from_m"] + 1e-6 < stretches[0]["to_m"]
        and stretches[0]["driver"] == worst["driver"]
    )
    first = sheet(tmp_path / "pack.xlsx", "Hot spots")[0]
    assert f"km {first['from_m'] / 1000:.2f} to {first['to_m'] / 1000:.2f}" in whole
    assert sum(r["freq_yr"] for r in sheet(tmp_path / "pack.xlsx", "Scenarios")) == approx(3.51e-4 * sum(km.values()))
    assert {"Inputs", "Assumptions", "Unchecked defaults"} <= {
        r["topic"] for r in sheet(tmp_path / "pack.xlsx", "Assumptions")
    }


def test_odd_names_stay_text(tmp_path):
    names = ["=1+1", "<b>x</b>", "[% 1+1 %]", "Gorzów Ærø", "中缅管道"]
    pipes = layer([[(600 * i, 0), (600 * i, 400)] for i in range(5)], line=names)
    model = model_file(tmp_path / "m.yaml", "qra", ("Medium", '"[% 6*7 %]"'), ("name: pinhole", 'name: "$x^$ 针孔"'))
    scored = run("assess", INPUT=pipes, ROUTE_FIELD="line", **even(100), **GAS, MODEL=model)["OUTPUT"]
    text = pack(scored, tmp_path, TITLE="[% 2+2 %] <i>é</i>", WORKBOOK=tmp_path / "pack.xlsx")
    assert text[0].strip().startswith("[% 2+2 %] <i>é</i>") and "[% 6*7 %] (1e-5" in text[0]
    for name in names:
        assert any(f"Route{name}".replace(" ", "") in page.replace(" ", "") for page in text), name
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "pack.xlsx")["Segments"].iter_rows(min_row=2)]
    assert {(cell.value, cell.data_type) for cell in cells} == {(name, "s") for name in names}


@pytest.mark.parametrize(("paper", "size"), [(0, (842, 595)), (1, (1191, 842)), (2, (792, 612))])
def test_papers_us_units_and_pictures(paper, size, tmp_path):
    scored = run_flat("assess", INPUT=north(1609.344), **even(100), **GAS)["OUTPUT"]
    text = pack(scored, tmp_path, PAPER=paper, UNITS=1, PAGES=tmp_path / "pages")
    info = subprocess.run(["pdfinfo", tmp_path / "pack.pdf"], capture_output=True, text=True, check=True).stdout
    assert tuple(round(float(v)) for v in re.search(r"Page size: +([\d.]+) x ([\d.]+)", info).groups()) == size
    assert "All 17 1.00 100.0%" in text[0] and "1.84e-5" in "".join(text)
    pictures = sorted((tmp_path / "pages").iterdir())
    assert len(pictures) == len(text) and QImage(str(pictures[0])).width() == approx(size[0] * 150 / 72, abs=2)


def test_sheets_by_level_and_planning_layers(example, tmp_path):
    given, named = example
    scored, routes = (
        run("assess", **given)["OUTPUT"],
        {key: given[key] for key in ("INPUT", "ROUTE_FIELD", "BUILDINGS")},
    )
    extras = {
        "BREACHES": run("setback", **routes, FEATURES=named("buildings"), DISTANCE=20)["OUTPUT"],
        "AREAS": run("hca", **routes, **GAS)["OUTPUT"],
        "CLASSES": run("classlocation", **routes)["OUTPUT"],
    }
    whole = "\n".join(pack(scored, tmp_path, SHEET_LENGTH=5000, MIN_LEVEL=4, **extras))
    wanted = sorted({5 * (r["from_m"] // 5000) for r in rows(scored) if r["risk_level"] >= 4})
    assert [float(v) for v in re.findall(r"Route Coast Line, ([\d.]+) to", whole)] == wanted
    assert f"20.0 {max(column(extras['BREACHES'], 'short_m')):.1f} fixed distance of 20 m" in whole
    assert f"HCA {sum(r['length_m'] for r in rows(extras['AREAS']) if r['kind'] == 'HCA') / 1000:.2f} km" in whole
    assert "short_m" in refusal("report", INPUT=scored, BREACHES=extras["AREAS"], OUTPUT=tmp_path / "x.pdf")


def test_the_project_moves_and_its_strip_map_is_turned_along_the_route(tmp_path):
    scored = run("assess", INPUT=layer([[(0, 0), (-600, 800)]]), **even(100), **GAS)["OUTPUT"]
    run(
        "report",
        INPUT=scored,
        OUTPUT=tmp_path / "a" / "pack.pdf",
        PROJECT=tmp_path / "a" / "pack.qgz",
        BACKGROUND=[points([(9, 9)], name="houses")],
    )
    shutil.move(tmp_path / "a", tmp_path / "b")
    project = QgsProject.instance()
    assert project.read(str(tmp_path / "b" / "pack.qgz"))
    assert all(each.isValid() and str(tmp_path / "b") in each.source() for each in project.mapLayers().values())
    assert project.mapLayersByName("Risk (qra)")[0].renderer().type() == "RuleRenderer"
    (layout,) = project.layoutManager().layouts()
    (strip,) = (item for item in layout.items() if isinstance(item, QgsLayoutItemMap) and item.mapRotation())
    assert "houses" in [each.name() for each in strip.layers()]
    ends = [
        strip.mapToItemCoords(QgsPointXY(*xy).toQPointF())
        for xy in moved(column(layer([[(0, 0), (-600, 800)]]), "shape")[0], LOCAL, strip.crs().authid()).coords
    ]
    assert ends[0].y() == approx(ends[1].y(), abs=0.1) and (ends[0].x(), ends[1].x()) == approx(
        (2, strip.rect().width() - 2), abs=0.5
    )


def test_a_worse_line_beside_it_does_not_cover_a_sheets_own_pipe(tmp_path):
    twins = layer([[(0, 0), (0, 1000)], [(1, 0), (1, 1000)]], line=["calm", "bad"], leak_freq=[1e-9, 1.0])
    scored = run("assess", INPUT=twins, ROUTE_FIELD="line", TOLERANCE=0.1, **even(1000), **GAS)["OUTPUT"]
    levels = {row["route_id"]: row["risk_level"] for row in rows(scored)}
    assert levels == {"calm": 1, "bad": 5}
    pack(scored, tmp_path, HOT_SPOT_PAGES=0, PROJECT=tmp_path / "pack.qgz")
    project = QgsProject.instance()
    assert project.read(str(tmp_path / "pack.qgz"))
    (layout,) = project.layoutManager().layouts()
    strips = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap) and item.mapRotation()]
    seen = set()
    for strip in strips:
        box = strip.sceneBoundingRect()
        middle = QRectF(box.center().x() + 5, box.center().y() - 0.2, 0.4, 0.4)
        seen.add(QgsLayoutExporter(layout).renderRegionToImage(middle, QSize(), 300).pixelColor(2, 2).name())
    assert seen == {"#fcf5b9", "#3b0f52"}


def test_the_scale_bar_leaves_the_corner_that_the_pipe_ends_in(tmp_path):
    scored = run("assess", INPUT=layer([[(0, 0), (3000, 3200)]]), **even(1000), **GAS)["OUTPUT"]
    pack(scored, tmp_path, HOT_SPOT_PAGES=0, NO_SHEETS=True, PROJECT=tmp_path / "pack.qgz")
    project = QgsProject.instance()
    assert project.read(str(tmp_path / "pack.qgz"))
    (layout,) = project.layoutManager().layouts()
    bar, frame = (layout.itemById(name).sceneBoundingRect() for name in ("scalebar", "map"))
    assert frame.contains(bar) and bar.left() > frame.center().x() and bar.top() > frame.center().y()


def test_a_background_file_keeps_its_saved_style_or_is_grey(tmp_path):
    scored = run("assess", INPUT=north(200), **even(100), **GAS)["OUTPUT"]
    files = [saved(points([(9, 9)]), tmp_path / f"{name}.gpkg") for name in ("styled", "bare")]
    styled = opened(files[0])
    styled.renderer().symbol().setColor(QColor("#0000ff"))
    assert styled.saveNamedStyle(str(tmp_path / "styled.qml"))[1]
    pack(scored, tmp_path, BACKGROUND=files, NO_SHEETS=True, PROJECT=tmp_path / "pack.qgz")
    project = QgsProject.instance()
    assert project.read(str(tmp_path / "pack.qgz"))
    blue, grey = (project.mapLayersByName(name)[0].renderer().symbol().color() for name in ("styled", "bare"))
    assert blue.name() == "#0000ff"
    assert grey.saturationF() < 0.1 and grey.lightnessF() > 0.6


def test_a_template_replaces_the_pages_and_the_layout_can_join_the_project(tmp_path):
    scored = run("assess", INPUT=north(2000), **even(100), **GAS)["OUTPUT"]
    pack(scored, tmp_path, TEMPLATES=tmp_path / "templates", NO_SHEETS=True)
    templates = {}
    for kind in ("overview", "sheet"):
        path = templates[f"{kind.upper()}_TEMPLATE"] = tmp_path / "templates" / f"{kind}.qpt"
        path.write_text(
            path.read_text("utf-8").replace('id="block"', 'id="own"').replace("Title block", "Acme Integrity"), "utf-8"
        )
    text = pack(scored, tmp_path, **templates, ADD_LAYOUT=True)
    assert ["Acme Integrity" in page for page in text] == [
        i == 0 or page.strip().startswith("Alignment sheet") for i, page in enumerate(text)
    ]
    assert "Alignment sheet 2 of 2" in "".join(text) and "Length at each level" in text[0]
    assert QgsProject.instance().layoutManager().layouts()[0].pageCollection().pageCount() == len(text)
    (tmp_path / "bad.qpt").write_text("<Layout/>")
    assert 'id "map"' in refusal("report", INPUT=scored, SHEET_TEMPLATE=tmp_path / "bad.qpt", OUTPUT=tmp_path / "x.pdf")


def test_a_tree_too_large_for_a_page_loses_no_scenario(tmp_path):
    last = "{name: not ignited, p: rest, scenario: rup_leak}"
    more = "".join(f"{{name: case {i}, p: 0.01, scenario: case{i}}}\n        - " for i in range(50))
    model = model_file(tmp_path / "m.yaml", "qra", (last, more + last))
    scored = run("assess", INPUT=north(200), **even(100), **GAS, MODEL=model)["OUTPUT"]
    whole = "".join(pack(scored, tmp_path, NO_SHEETS=True, HOT_SPOT_PAGES=0))
    assert re.findall(r"rupture, case (\d+)", whole) == [str(i) for i in range(50)]


def test_sites_get_a_pack_without_sheets(tmp_path):
    text = pack(run("score", INPUT=points([(0, 0), (900, 0)], I11=[1, 5], H12=[1, 5]), METHOD=5)["OUTPUT"], tmp_path)
    assert "All 2 100.0%" in text[0] and "Alignment" not in "".join(text)


def test_a_pack_can_be_cancelled(tmp_path):
    scored = run("assess", INPUT=north(5000), **even(100), **GAS)["OUTPUT"]
    assert "cancelled" in refusal("report", INPUT=scored, OUTPUT=tmp_path / "pack.pdf", feedback=Log(cancel_at=75))
    assert list(tmp_path.iterdir()) == []


def test_a_network_is_told_how_to_narrow_its_pack(tmp_path):
    people = {"POPULATION_RASTER": data("europe/population.tif"), **GAS, "SEGMENT_LENGTH": 2000}
    scored = run("assess", INPUT=data("publishers/be_fluxys.geojson"), **people)["OUTPUT"]
    assert "MIN_LEVEL" in refusal("report", INPUT=scored, OUTPUT=tmp_path / "pack.pdf")
    assert "3,537.71" in pack(scored, tmp_path, NO_SHEETS=True)[0]


def test_a_class_in_words_does_not_stop_the_sheets(tmp_path):
    scored = run("assess", INPUT=north(900, loc_class="Class III"), **even(9), **GAS)["OUTPUT"]
    assert any("Alignment sheet 1 of 1" in page for page in pack(scored, tmp_path))

"""The pack's layout, saved and then opened by another process."""

import json
import re
import subprocess
import sys
import unicodedata
from collections import Counter
from pathlib import Path

import pytest
from harness import GAS, even, north, opened, points, refusal, run, saved
from packs import pages
from qgis.core import QgsProject


def words(page):
    return Counter(re.findall(r"[\w.%-]+", unicodedata.normalize("NFKC", page)))  # a saved font has ligatures


@pytest.mark.parametrize("way", ["PROJECT", "ADD_LAYOUT"])
def test_another_process_exports_the_same_tables_and_maps(way, tmp_path):
    scored = run("assess", INPUT=north(900), **even(100), **GAS)["OUTPUT"]
    houses, path = saved(points([(90, 90)]), tmp_path / "houses.gpkg"), tmp_path / "pack.qgz"
    option = {way: path if way == "PROJECT" else True}
    run("report", INPUT=scored, OUTPUT=tmp_path / "pack.pdf", BACKGROUND=[houses], **option)
    if way == "ADD_LAYOUT":
        assert QgsProject.instance().write(str(path))
    command = [sys.executable, Path(__file__).with_name("reopen_pack.py"), path, tmp_path / "again.pdf"]
    maps = json.loads(subprocess.run(command, capture_output=True, check=True, cwd=tmp_path).stdout)
    assert [(each["Risk (qra)"], each["houses"][0]) for each in maps] == [([9, "RuleRenderer"], 1)] * 3
    first, again = pages(tmp_path / "pack.pdf"), pages(tmp_path / "again.pdf")
    assert len(again) == len(first) and "All 9 0.90 100.0%" in again[0]
    tables = [i for i, page in enumerate(first) if page.strip().startswith(("Contents", "Hot spot", "Inputs"))]
    assert len(tables) >= 2 and [words(again[i]) for i in tables] == [words(first[i]) for i in tables]


def test_each_added_layout_keeps_its_own_data_beside_the_project(tmp_path):
    project = QgsProject.instance()
    assert project.write(str(tmp_path / "mine.qgz"))
    for length in (200, 300):
        scored = run("assess", INPUT=north(length), **even(100), **GAS)["OUTPUT"]
        run("report", INPUT=scored, NO_SHEETS=True, ADD_LAYOUT=True)
    assert [opened(f"{tmp_path}/review_layout_{i}.gpkg|layername=segments").featureCount() for i in (1, 2)] == [2, 3]
    (tmp_path / "p_data.gpkg").mkdir()
    failing = {"OUTPUT": tmp_path / "p.pdf", "PROJECT": tmp_path / "p.qgz", "NO_SHEETS": True, "ADD_LAYOUT": True}
    assert "p_data.gpkg" in refusal("report", INPUT=scored, **failing)
    assert len(project.layoutManager().layouts()) == 2 and not list(tmp_path.glob("p[._][pql]*"))


def test_the_projects_data_may_not_replace_an_input(tmp_path):
    scored = run("assess", INPUT=north(200), **even(100), **GAS, OUTPUT=tmp_path / "pack_data.gpkg")["OUTPUT"]
    assert "also an input" in refusal("report", INPUT=scored, PROJECT=tmp_path / "pack.qgz")

"""The panel in real QGIS desktop under Xvfb. DRIVE_OUTPUT keeps the screenshots in a folder."""

import json
import os
import subprocess
from pathlib import Path

import pytest
from harness import ROOT, column
from pytest import approx

from pipeline_risk.core.models.draft import Draft
from pipeline_risk.core.models.model import load_model
from pipeline_risk.plugin.guess import guess_field, guess_unit


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    profile = tmp_path_factory.mktemp("desktop")
    out = Path(os.environ.get("DRIVE_OUTPUT", profile))
    out.mkdir(parents=True, exist_ok=True)
    settings = profile / "profiles" / "default" / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir(parents=True)
    # The news feed and the version check would go to the network.
    feeds = (r"[core]", r"NewsFeed\httpsfeedqgisorg\disabled=true", "[app]", r"news-feed\disabled=true")
    offline = "\n".join([*feeds, r"news-feed\items\httpsfeedqgisorg\disabled=true", ""])
    settings.write_text(f"[PythonPlugins]\npipeline_risk=true\nprocessing=true\n{offline}[qgis]\ncheckVersion=false\n")
    command = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1500x1000x24",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        profile,
    ]
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "xcb",
        "DRIVE_OUTPUT": str(out),
        "QGIS_CUSTOM_CONFIG_PATH": str(profile),
    }
    done = subprocess.run(
        [*command, "--code", ROOT / "tests" / "desktop_drive.py"],
        env=environment,
        cwd=profile,
        capture_output=True,
        text=True,
        timeout=400,
    )
    assert (out / "seen.json").exists(), done.stderr[-2000:] + (out / "crash.txt").read_text()[:3000]
    found = json.loads((out / "seen.json").read_text())
    assert "error" not in found, found["error"]
    return {**found, "folder": out}


def test_the_example_is_a_finished_map_in_one_click(seen):
    assert seen["example_levels"] == [1, 2, 3, 4, 5]
    assert [seen["guessed"][key] for key in ("ROUTE_FIELD", "DIAMETER_FIELD", "PRESSURE_FIELD")] == [
        "line",
        "diameter",
        "pressure",
    ]


def test_runs_follow_each_other_in_the_background_and_are_checked_first(seen):
    assert seen["in_background"] and seen["second_levels"] == [1, 2, 3, 4]
    assert "Not ready" in seen["blocked"] and "DIAMETER" in seen["blocked"]


def test_the_map_and_the_profile_follow_each_other(seen):
    selected, bar, driver = seen["clicked"]
    assert (selected, bar) == ([180], 179)
    assert all(word in seen["explained"] for word in (driver, "Gain at its best", "500 m", "rupture", "1.14e-5"))
    assert seen["from_profile"] == [approx(30_000, abs=200), True]


def test_the_model_editor(seen):
    assert "inconsistent" in seen["inconsistent"][0] and not seen["inconsistent"][1]
    assert seen["mirror"] == "2" and sum(seen["weights"]) == approx(1, abs=0.003) and seen["weights"][1] < 0.5478
    assert seen["edited_pin_fire"] == approx(3.51e-4 * 0.48 * 0.05)
    text = (seen["folder"] / "edited.yaml").read_text("utf-8")
    assert "field: t_coat_res" in text and "# row over column" in text and "status: user" in text


def test_exporting(seen):
    assert (seen["folder"] / "pack.pdf").read_bytes().startswith(b"%PDF")


def test_batch_mode_and_the_model_designer(seen):
    gas, hydrogen = (column(seen["folder"] / f"batch{row}.gpkg", "hazard_m")[0] for row in (0, 1))
    assert (seen["in_designer"], hydrogen / gas) == (20, approx(0.47 / 0.69))


def test_the_plugin_unloads_reloads_and_remembers(seen):
    assert (seen["unloaded"], seen["reloaded"], seen["remembered"]) == ([0, 0, 0, 0], [1, 1, 1, 1], True)
    assert "Ready to assess" in seen["after_reload"]
    assert seen["left_open"], "a dialog still points to the deleted provider"


@pytest.mark.parametrize("method", ["kent", "topsis", "fuzzy", "interval"])
def test_every_indicator_and_matrix_can_be_edited(method):
    draft = Draft(load_model(method, "natural gas"))
    for node, _ in draft.indicators()[::3]:
        draft.bind(node.key, f"my {node.key}: #1")
    for group in draft.groups():
        cell = draft.judgements(group.key)[0][1]
        draft.judge(group.key, 0, 1, ", ".join(cell) if isinstance(cell, list) else cell)
        assert draft.weights(group.key).weight == approx(group.weight, abs=1e-3)
    edited = draft.model().method.indicators
    assert [node.bindings[0].name for node in edited[::3]] == [f"my {node.key}: #1" for node in edited[::3]]


def test_fields_and_units_are_guessed():
    names = ["id", "name", "max_pressure_bar", "NOM_DIAM_IN", "POP2020"]
    assert [guess_field(p, names) for p in ("ROUTE_FIELD", "DIAMETER_FIELD", "PRESSURE_FIELD", "POPULATION_FIELD")] == [
        "",
        "NOM_DIAM_IN",
        "max_pressure_bar",
        "POP2020",
    ]
    assert [
        guess_unit("DIAMETER_UNIT", "NOM_DIAM_IN"),
        guess_unit("PRESSURE_UNIT", "MOP_PSIG"),
        guess_unit("DIAMETER_UNIT", "diameter"),
    ] == [1, 2, None]

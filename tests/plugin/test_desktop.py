"""The plugin as a user meets it: installed from its ZIP into real QGIS desktop under Xvfb, and used by clicks.

DRIVE_OUTPUT keeps the screenshots in a folder.
"""

import json
from pathlib import Path

import pytest
from common import data
from desktop_computer import Computer
from harness import column, rows
from pytest import approx
from qgis.core import QgsApplication

from pipeline_risk.plugin.guess import guess_field, guess_unit
from pipeline_risk.processing.labels import Labels

DIALOGS = [
    "assess",
    "checkinputs",
    "setback",
    "classlocation",
    "hca",
    "individualrisk",
    "fncurve",
    "footprint",
    "report",
]
#: test_questions.py opens these.
QUESTIONS = ["sitecheck", "whatif", "prioritise", "compare"]
#: And test_network_panel.py these.
STUDIES = ["spill", "valves", "inspection"]


@pytest.fixture(scope="module")
def computer(tmp_path_factory):
    return Computer(tmp_path_factory.mktemp("desktop"))


@pytest.fixture(scope="module")
def seen(computer):
    return computer.session("first_day")


@pytest.fixture(scope="module")
def reopened(computer, seen):
    return computer.session("next_day", DRIVE_PROJECT=seen["project"])


def named(seen, name):
    """The id and the description of the layer with that name."""
    layers = seen["contents"]["layers"].items()
    (found,) = (each for each in layers if each[1]["name"] == name and "_layout_" not in each[1]["source"])
    return found


def output_id(seen, run, name="OUTPUT"):
    """The id of the layer that shows an output of a dialog's run."""
    layers = seen["contents"]["layers"]
    (key,) = (key for key in run["layers"] if key in layers and layers[key]["source"] == run["results"][name])
    return key


def file_of(source):
    return Path(source.partition("|")[0])


def test_the_plugin_that_runs_is_the_installed_one(seen, computer):
    assert computer.home / "profiles/default/python/plugins" in Path(seen["installed_in"]).parents


def test_the_example_is_a_finished_map_in_one_click(seen):
    assert seen["example_levels"] == [1, 2, 3, 4, 5]
    assert [seen["guessed"][key] for key in ("ROUTE_FIELD", "DIAMETER_FIELD", "PRESSURE_FIELD")] == [
        "line",
        "diameter",
        "pressure",
    ]


def test_runs_follow_each_other_in_the_background_and_are_checked_first(seen):
    assert seen["in_background"] and seen["second_levels"] == [1, 2, 3, 4]
    assert "Not ready" in seen["blocked"]


def test_every_action_of_the_menu_and_the_toolbar_gives_its_result(seen):
    assert seen["actions"] == [
        ["panel", "example", *DIALOGS[:2], *QUESTIONS, *DIALOGS[2:-1], *STUDIES, "report"],
        ["panel", "example", "assess", "report"],
    ]
    assert seen["panel_shown"] == [True, True] and seen["example_from_menu"] == [1, 2, 3, 4, 5]
    assert list(seen["runs"]) == ["toolbar assess", "toolbar report", *(f"menu {name}" for name in DIALOGS)]
    for name, run in seen["runs"].items():
        assert run["succeeded"], run["log"]
        assert file_of(run["results"]["OUTPUT"]).parent == Path(seen["project"]).parent
        if name.endswith("report"):
            assert Path(run["results"]["OUTPUT"]).read_bytes().startswith(b"%PDF")
        else:
            assert seen["contents"]["layers"][output_id(seen, run)]["rows"] or name == "menu checkinputs"


def test_dialogs_start_from_the_panels_layers_and_pipe(seen):
    offered = {name: seen["runs"][f"menu {name}"]["offered"] for name in DIALOGS[:-1]}
    for name, values in offered.items():
        assert (values["INPUT"], values["ROUTE_FIELD"]) == (named(seen, "pipeline")[0], "line")
        assert name == "classlocation" or (values["DIAMETER_FIELD"], values["PRESSURE"]) == ("diameter", 64)
    assert offered["setback"]["FEATURES"] == offered["hca"]["BUILDINGS"] == named(seen, "buildings")[0]
    assert "ROADS" in offered["fncurve"] and "ROADS" not in offered["hca"]
    assert offered["fncurve"]["POPULATION_RASTER"] == seen["settings"]["POPULATION_LAYER"]


def test_each_run_is_saved_in_a_file_of_its_own(seen, computer):
    unsaved, saved = (file_of(named(seen, f"Risk ({method})")[1]["source"]) for method in ("qra", "fuzzy"))
    assert computer.home in unsaved.parents and str(unsaved) in seen["unsaved_log"]
    assert "not saved" in seen["unsaved_log"] and f"beside the project, in {saved}" in seen["saved_log"]
    assert saved.parent == Path(seen["project"]).parent and saved.name.startswith("town_fuzzy_20")
    assert file_of(named(seen, "Summary (fuzzy)")[1]["source"]) == saved
    for layer in seen["contents"]["layers"].values():
        assert layer["group"] in (file_of(layer["source"]).stem, "Example", "Oil line", "Pipeline risk review")
    assert f"beside the project, in {file_of(seen['again'][0]['results']['OUTPUT'])}" in seen["again"][0]["log"]
    # The radius goes with the root of the pressure, so the first run's file is still its own.
    first, second = (max(column(run["results"]["CIRCLES"], "hazard_m")) for run in seen["again"])
    assert second / first == approx((40 / 30) ** 0.5)


def test_the_log_and_the_record_state_the_pipe(seen):
    run = seen["runs"]["menu assess"]
    record = json.loads(seen["contents"]["layers"][output_id(seen, run)]["record"])
    assert "64 bar" in run["log"] and "64 bar" in " ".join(record["steps"][-1]["assumptions"])
    assert "natural gas" in seen["saved_log"] and " bar" in seen["saved_log"]


def test_messages_use_the_labels_and_layer_names_of_the_screen(seen):
    for message in (seen["blocked"], seen["dialog_refusal"].partition("}")[2]):
        assert 'layer "pipeline"' in message and "DIAMETER" not in message
        assert 'Give "Diameter" or "Diameter field"; or give "Hazard distance (m)"' in message


@pytest.mark.parametrize(
    "message",
    [
        'Layer "INPUT" has no field "PRESSURE". Choose one of its fields: name, DIAMETER, PRESSURE.',
        "The file /data/INPUT/MODEL.yaml, or C:\\OUTPUT\\a.gpkg, or MODEL.yaml, cannot be read.",
        "3 features were left out by the filter DIAMETER > 3 AND PRESSURE > 2.",
        "3 features are in breach of: field DIAMETER.",
    ],
)
def test_the_users_own_names_are_not_taken_for_parameters(message, monkeypatch):
    assess = QgsApplication.processingRegistry().algorithmById("pipelinerisk:assess")
    assert Labels(assess).reword(f"{message} Give PRESSURE.") == f"{message} Give PRESSURE."
    monkeypatch.setattr(Labels, "shown", True)
    assert Labels(assess).reword(f"{message} Give PRESSURE.") == f'{message} Give "Pressure".'


def test_nothing_is_carried_into_another_project(seen):
    values, dialogs, layers = seen["new_project"]
    assert seen["settings"]["PRESSURE"] == 64 and (dialogs, layers) == (0, 0)
    assert {name: value for name, value in values.items() if value} == {"SEGMENT_LENGTH": 100, "ZONES": "50,200,500"}
    assert 'no feature of layer "Other lines" has a pressure' in seen["no_pressure"]


def test_a_removed_layer_takes_its_pipe_along_and_no_other_takes_its_place(seen):
    assert (seen["after_removal"]["INPUT"], seen["after_removal"]["PRESSURE"]) == (None, None)


def test_settings_of_the_first_release_are_read(seen):
    assert [seen["released"][name] for name in ("PRESSURE", "PRESSURE_FIELD", "METHOD")] == [55, None, 1]
    assert seen["released"]["INPUT"].startswith("Neighbour")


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


def test_export_asks_where_and_offers_to_open(seen):
    assert Path(seen["proposed"]).parent == Path(seen["project"]).parent
    assert (seen["folder"] / "pack.pdf").read_bytes().startswith(b"%PDF")
    assert seen["viewed"] == str(seen["folder"] / "pack.pdf")


def test_export_starts_from_the_last_results_of_the_same_pipe(seen):
    """Consequence areas at 30 and 40 bar are newer than those at the risk layer's 64 bar."""
    makers = {"INPUT": "assess", "BREACHES": "setback", "AREAS": "hca", "CLASSES": "classlocation"}
    expected = {name: output_id(seen, seen["runs"][f"menu {maker}"]) for name, maker in makers.items()}
    expected["CURVES"] = output_id(seen, seen["runs"]["menu fncurve"], "CURVES")
    assert {name: seen["export"]["offered"].get(name) for name in expected} == expected


def check_whole(before, after):
    """A project in a second QGIS against what the first one saved."""
    assert after["contents"]["layers"] == before["contents"]["layers"]
    assert after["contents"]["layouts"] == before["contents"]["layouts"]
    assert after["settings"] == before["settings"] and after["export"] == before["export"]["offered"]["INPUT"]
    layers, (layout,) = after["contents"]["layers"], after["contents"]["layouts"]
    assert len(set(layers[after["export"]]["colours"])) >= 5
    assert sum(len(table) > 1 for table in layout["tables"]) >= 5
    segments = layers[after["export"]]["rows"]
    drawn = [{layers[key]["name"]: layers[key]["rows"] for key in keys if key in layers} for keys in layout["maps"]]
    maps = [each for each in drawn if list(each.values()) != [1]]  # a sheet's locator has only the route's outline
    assert maps and all(segments in each.values() or each.get("Risk, lines side by side") for each in maps)


def test_a_second_qgis_finds_the_project_whole(seen, reopened):
    check_whole(seen, reopened)


def test_the_main_job_on_liechtenstein(tmp_path):
    """The reference values are those of the data's README."""
    folder, computer = data("liechtenstein"), Computer(tmp_path)
    first = computer.session("liechtenstein", DRIVE_DATA=folder)
    assert (first["guessed"]["INPUT"], first["guessed"]["PRESSURE_FIELD"]) == (named(first, "Gas lines")[0], "pressure")
    assert 'layer "Gas lines"' in first["blocked"] and "64 bar" in first["log"] and "250 mm" in first["log"]
    second = computer.session("next_day", DRIVE_PROJECT=first["project"])
    check_whole(first, second)
    assert sum(column(named(second, "Risk (qra)")[1]["source"], "length_m")) == approx(42_857.2, rel=1e-3)
    assert rows(named(second, "Summary (qra)")[1]["source"])[-1]["pop_500"] == approx(12_346.6, rel=1e-3)
    key, breaches = named(second, "Setback breaches")
    assert (first["export"]["offered"]["BREACHES"], breaches["rows"]) == (key, 25)
    (findings,) = first["check_files"]
    assert findings in first["checked"] and rows(first["folder"] / findings)
    # Other pipelines get neither the typed pipe nor the breaches of the first.
    assert (first["other_lines"]["PRESSURE"], first["other_export"]) == (None, None)
    assert "Left out" in first["left_out"] and "Setback breaches" in first["left_out"]


def test_without_shapely_every_action_shows_a_command_to_copy(tmp_path):
    seen = Computer(tmp_path, hidden=["shapely"]).session("without_shapely")
    (command,) = set(seen["copied"])
    assert len(seen["copied"]) == len(DIALOGS) + len(QUESTIONS) + len(STUDIES) + 2 and not seen["clipped"]
    assert " -m pip install " in command and '"shapely>=2"' in command


def test_batch_mode_and_the_model_designer(seen):
    gas, hydrogen = (column(seen["folder"] / f"batch{row}.gpkg", "hazard_m")[0] for row in (0, 1))
    assert (seen["in_designer"], hydrogen / gas) == (
        len(QgsApplication.processingRegistry().providerById("pipelinerisk").algorithms()),
        approx(0.47 / 0.69),
    )


def test_the_plugin_unloads_and_reloads(seen):
    assert (seen["unloaded"], seen["reloaded"]) == ([0, 0, 0, 0], [1, 1, 1, 1])
    assert "Ready to assess" in seen["after_reload"]
    assert seen["left_open"], "a dialog still points to the deleted provider"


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

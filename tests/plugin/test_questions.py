"""The planner, the engineer and the reviewer in the panel, by clicks in QGIS desktop."""

import re
from pathlib import Path

import pytest
from desktop_computer import Computer
from harness import rows
from pytest import approx
from qgis.core import QgsVectorLayer


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return Computer(tmp_path_factory.mktemp("desktop")).session("questions", "questions_drive.py")


def site(seen, name):
    (row,) = rows(seen[name]["source"])
    return row


def deaths(source):
    return sum(row["risk_score"] * row["length_m"] / 1000 for row in rows(source))


def test_a_click_and_a_number_give_the_advice_for_that_place(seen):
    assert "type the people" in seen["no_people"]["text"]
    near, far = site(seen, "point"), site(seen, "far")
    assert (near["dist_m"], near["people"], near["use"]) == (approx(120, abs=5), 200, "housing")
    assert (near["advice"], far["advice"]) == ("against", "not against")
    for name in ("point", "far"):
        row, text = site(seen, name), seen[name]["text"]
        assert text.startswith(f"Advice: {row['advice']} {row['reason']}") and "70 bar" in text


def test_a_drawn_outline_is_the_site(seen):
    (drawn,) = QgsVectorLayer(seen["outline"]["source"]).getFeatures()
    assert (drawn.geometry().area(), drawn["dist_m"]) == (approx(200 * 150, rel=0.1), approx(120, abs=6))
    assert [name for name in seen["sites_shown"] if name.startswith("Site check")] == ["Site check 3"]


def test_advice_is_withdrawn_when_its_question_or_its_project_changes(seen):
    assert seen["withdrawn"] == ["", False] and site(seen, "workplace")["use"] == "workplace"
    assert seen["new_project"] == ["", False, []]


def test_one_click_gives_one_page_beside_the_answers_file(seen):
    pdf = Path(seen["viewed"])
    assert pdf == Path(seen["outline"]["source"].partition("|")[0]).with_suffix(".pdf")
    assert pdf.parent == seen["folder"] and len(re.findall(rb"/Type /Page\b", pdf.read_bytes())) == 1


def test_a_measure_changes_the_selected_segments_only(seen):
    assert "Select segments" in seen["no_selection"]["text"] and "New value" in seen["no_value"]["text"]
    metres = sum(end - start for start, end in seen["selected"])
    assert metres > 800 and seen["counted"] == f"{len(seen['selected'])} selected, {metres / 1000:.2f} km"
    for name in ("slab", "pressure"):
        after = rows(seen[name]["source"])
        treated = [row for row in after if row["changed"]]
        assert sum(row["length_m"] for row in treated) == approx(metres, rel=1e-3)
        assert sum(row["risk_score"] for row in treated) < sum(row["score_was"] for row in treated)
        assert "expected deaths" in seen[name]["text"]
    assert {row["protection"] for row in rows(seen["slab"]["source"]) if row["changed"]} == {"slab"}
    assert {row["protection"] for row in treated} == {"none"}, "the second trial is not on top of the first"
    assert f"costs {250 * metres:,.0f}" in seen["slab"]["text"]
    assert "It costs" not in seen["pressure"]["text"]


def test_one_map_of_risk_shows_at_a_time(seen):
    maps = {"Risk (qra)", "Risk (qra) 2", "Risk after measures", "Risk after measures 2", "Comparison"}
    shown = [maps & set(seen[name]) for name in ("trial_shown", "back_shown", "change_shown")]
    assert shown == [{"Risk after measures"}, {"Risk (qra)"}, {"Comparison"}]


def test_dialogs_start_from_the_page_and_never_take_a_trial_for_the_risk(seen):
    dialogs, (first, second) = seen["dialogs"], seen["ids"]
    assert {dialogs[name]["INPUT"] for name in ("whatif", "prioritise", "report", "compare")} == {first}
    assert (dialogs["whatif"]["MEASURES"], dialogs["whatif"]["VALUE"]) == (f"selected in {first}", "40 bar")
    assert dialogs["compare"]["LAYERS"] in ([second], seen["sources"][1:])
    assert [dialogs["sitecheck"][name] for name in ("PEOPLE", "USE", "DIAMETER_FIELD")] == [200, 0, "diameter"]


def test_a_budget_is_spent_at_the_costs_that_were_typed_into_the_template(seen):
    assert "COSTS" not in seen["dialogs"]["prioritise"]
    plan = rows(seen["plan"])
    assert plan and sum(row["cost"] for row in plan) <= 1e6
    assert all(row["cost"] == approx(400 * (row["to_m"] - row["from_m"]), rel=1e-3) for row in plan)


def test_those_dialogs_run_into_files_beside_the_project(seen):
    assert len(seen["runs"]) == len(seen["dialogs"]) - 1
    for run in seen["runs"]:
        assert run["succeeded"] and run["layers"], run["log"]
        assert Path(run["results"]["OUTPUT"].partition("|")[0]).parent == seen["folder"]


def test_the_reviewer_reads_the_change_between_two_runs(seen):
    assert "two different risk layers" in seen["one_run"]["text"]
    was, now = map(deaths, seen["sources"])
    said = re.search(r"fell by ([\d.]+) %", seen["changed"]["text"])
    assert float(said[1]) == approx(100 * (1 - now / was), abs=0.1)
    assert "better" in {row["change"] for row in rows(seen["changed"]["source"])}

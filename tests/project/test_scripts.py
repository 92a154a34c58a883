"""An option is never taken for a folder."""

import subprocess

import pytest
from common import ROOT


@pytest.mark.parametrize(
    ("script", "words"),
    [("package", "Builds"), ("demo", "main job"), ("reference", "parameters.md"), ("benchmark", "belgium")],
)
def test_help_and_unknown_options_write_nothing(script, words, tmp_path):
    asked, wrong = (
        subprocess.run([ROOT / "scripts" / script, option], cwd=tmp_path, capture_output=True, text=True, check=False)
        for option in ("--help", "--fast")
    )
    assert (asked.returncode, wrong.returncode) == (0, 2) and words in asked.stdout and "--fast" in wrong.stderr
    assert not list(tmp_path.iterdir())

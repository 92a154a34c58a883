"""What a scoring run loads before it starts."""

import subprocess
import sys

SCRIPT = """
import sys
import pipeline_risk.core.jobs.assessment, pipeline_risk.processing.run, pipeline_risk.processing.io.value_maps
print(*sys.modules)
"""


def test_a_scoring_run_loads_nothing_of_planning_or_inspections(tmp_path):
    found = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = found.stdout.split()
    assert "pipeline_risk.processing.io.inputs" in loaded
    unwanted = ("pipeline_risk.core.planning", "pipeline_risk.core.inspections", "matplotlib", "pandas")
    assert [name for name in loaded if name.startswith(unwanted)] == []

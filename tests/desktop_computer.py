"""A computer with QGIS desktop under Xvfb. DRIVE_OUTPUT keeps the screenshots in a folder."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from common import ROOT

#: The news feed and the version checks would go to the network.
SETTINGS = r"""[PythonPlugins]
processing=true
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\disabled=true
news-feed\items\httpsfeedqgisorg\disabled=true
plugin_installer\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
[qgis]
checkVersion=false
"""


class Computer:
    """A QGIS with a new profile, which knows nothing of this checkout, and the plugin's ZIP."""

    def __init__(self, home, hidden=()):
        self.home = home
        settings = home / "profiles" / "default" / "QGIS" / "QGIS3.ini"
        settings.parent.mkdir(parents=True)
        settings.write_text(SETTINGS)
        (home / "hidden").mkdir()
        for name in hidden:
            (home / "hidden" / f"{name}.py").write_text("raise ModuleNotFoundError('hidden by the test')")
        built = subprocess.run([sys.executable, ROOT / "scripts/package", home], capture_output=True, check=True)
        self.environment = {
            **{name: value for name, value in os.environ.items() if name != "QGIS_PLUGINPATH"},
            "PYTHONPATH": f"{home / 'hidden'}:{os.environ['PYTHONPATH'].split(':')[0]}",
            "QT_QPA_PLATFORM": "xcb",
            "QGIS_CUSTOM_CONFIG_PATH": str(home),
            "DRIVE_TESTS": str(ROOT / "tests/plugin"),
            "DRIVE_ZIP": built.stdout.decode().strip(),
        }

    def session(self, name, drive="desktop_drive.py", **given):
        """Start QGIS, and return what one session of a drive saw."""
        kept = Path(os.environ.get("DRIVE_OUTPUT", self.home))
        kept.mkdir(parents=True, exist_ok=True)
        out = Path(tempfile.mkdtemp(prefix=f"{name}-", dir=kept)).resolve()
        screen = ["xvfb-run", "-a", "-s", "-screen 0 1500x1000x24"]
        done = subprocess.run(
            [*screen, "qgis", "--nologo", "--noversioncheck", "--profiles-path", self.home]
            + ["--code", ROOT / "tests/plugin" / drive],
            env={**self.environment, **given, "DRIVE_SESSION": name, "DRIVE_OUTPUT": str(out)},
            cwd=self.home,
            capture_output=True,
            text=True,
            timeout=900,
        )
        assert (out / "seen.json").exists(), done.stderr[-2000:] + (out / "crash.txt").read_text()[:3000]
        found = json.loads((out / "seen.json").read_text())
        assert "error" not in found, found["error"]
        return {**found, "folder": out}

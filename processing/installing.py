"""The command that installs a Python package for this QGIS. The plugin shows it, and never runs it."""

from __future__ import annotations

import importlib.util
import os
import re
import shlex
import sys
import sysconfig
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ..core.base.errors import InputError

_REQUIREMENTS = {
    "shapely": "shapely>=2",
    "yaml": "PyYAML",
    "matplotlib": "matplotlib>=3.6",
    "contourpy": "matplotlib>=3.6",
}


@dataclass(frozen=True)
class Host:
    """What decides how a package is installed."""

    platform: str
    #: The folder of QGIS's Python. The `python3` of a terminal may be another one.
    prefix: Path
    flatpak: str = ""
    #: Whether pip refuses to install unless it is told to (PEP 668).
    managed: bool = False
    #: Whether pip itself has to come from apt first.
    needs_pip: bool = False
    #: Such as "1.24".
    numpy_series: str = ""

    @classmethod
    def here(cls) -> Host:
        series = re.match(r"\d+\.\d+", getattr(sys.modules.get("numpy"), "__version__", ""))
        return cls(
            sys.platform,
            Path(sys.base_prefix),
            os.environ.get("FLATPAK_ID", ""),
            Path(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED").exists(),
            Path("/etc/debian_version").exists() and importlib.util.find_spec("pip") is None,
            series[0] if series else "",
        )

    @property
    def terminal(self) -> str:
        return "the OSGeo4W Shell, from the Start menu" if self.platform == "win32" else "a terminal"

    def pip_install(self, arguments: str) -> str:
        """One line that has QGIS's own pip install something."""
        if self.platform == "win32":
            return f"python -m pip install {arguments}"
        if self.flatpak:  # pip is in the SDK, which a Flatpak does not bring with it
            sdk = f"flatpak install $(flatpak info --show-sdk {self.flatpak})"
            return f"{sdk} && flatpak run --devel --command=pip3 {self.flatpak} install --user {arguments}"
        if (bundled := self._bundled_python()) is not None:
            return f"{shlex.quote(bundled.as_posix())} -m pip install {arguments}"
        python = shlex.quote((self.prefix / "bin" / "python3").as_posix())
        first = "sudo apt-get install python3-pip && " if self.needs_pip else ""
        where = "--user --break-system-packages" if self.managed else "--user"
        return f"{first}{python} -m pip install {where} {arguments}"

    def _bundled_python(self) -> Path | None:
        """The Python within a macOS application. Newer packages of QGIS have no `bin` folder."""
        application = next((folder for folder in self.prefix.parents if folder.suffix == ".app"), None)
        if application is None:
            return None
        programs = application / "Contents" / "MacOS"
        return programs / "python" if (programs / "python").is_file() else programs / "bin" / "python3"


class SetupError(InputError):
    """A package is missing or unusable, and `command` cures that."""

    def __init__(self, problem: str, host: Host, arguments: str) -> None:
        self.advice = f"{problem} Run this in {host.terminal}, and then restart QGIS:"
        self.command = host.pip_install(arguments)
        super().__init__(f"{self.advice}\n{self.command}")


def missing_packages(packages: Sequence[str], host: Host) -> SetupError:
    """The error for some modules that cannot be imported."""
    wanted = list(dict.fromkeys(_REQUIREMENTS.get(name, name) for name in packages))
    # GDAL's bindings were built against QGIS's numpy, so pip must not replace it.
    kept = [f"numpy=={host.numpy_series}.*"] if host.numpy_series else []
    arguments = " ".join(f'"{requirement}"' for requirement in (*wanted, *kept))
    return SetupError(f"Pipeline Risk needs {', '.join(wanted)}, which this QGIS lacks.", host, arguments)


def clashing_shapely(host: Host) -> SetupError:
    """The error for a shapely that was bound to two GEOS libraries."""
    problem = (
        "Another plugin has loaded a shapely whose GEOS clashes with that of QGIS. "
        "It has to be built anew, which needs a C compiler and the headers of GEOS (libgeos-dev)."
    )
    return SetupError(problem, host, "--no-deps --force-reinstall --no-binary shapely shapely")

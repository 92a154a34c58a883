"""Each way of installing, and QGIS builds that lack a package."""

import configparser
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from common import ROOT
from harness import column, rows, run
from pytest import approx

import pipeline_risk
from pipeline_risk.processing.installing import Host, missing_packages


def execute(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


def succeed(*command, **options):
    done = execute(*command, **options)
    assert done.returncode == 0, done.stdout[-1500:] + done.stderr[-1500:]
    return done.stdout


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return succeed(sys.executable, ROOT / "scripts/package", tmp_path_factory.mktemp("dist")).strip()


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as a git repository of its own."""
    copy = tmp_path_factory.mktemp("git") / "pipeline_risk"
    shutil.copytree(ROOT, copy, ignore=shutil.ignore_patterns(".*", "build", "dist", "__pycache__", "*.egg-info"))
    for arguments in (
        ["init", "-q"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=", "commit", "-qm", "test"],
    ):
        succeed("git", *arguments, cwd=copy)
    return copy


def profile(folder, hidden=()):
    """An empty profile's plugin folder, and the environment of a QGIS that sees our packages but not this checkout."""
    home = folder / "Profil für QGIS"
    (home / "hidden").mkdir(parents=True)
    for name in hidden:
        (home / "hidden" / f"{name}.py").write_text("raise ModuleNotFoundError('hidden by the test')")
    packages = os.environ["PYTHONPATH"].split(":")[0]
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(home), "PYTHONPATH": f"{home / 'hidden'}:{packages}"}
    del environment["QGIS_PLUGINPATH"]
    return home / "profiles/default/python/plugins", {"env": environment, "cwd": folder}


def algorithm(name, where, **parameters):
    return execute(
        os.environ["QGIS_PROCESS"],
        "run",
        f"pipelinerisk:{name}",
        "--",
        *(f"{k}={v}" for k, v in parameters.items()),
        **where,
    )


def test_the_zip_meets_the_plugin_repositorys_rules(archive, tmp_path):
    with zipfile.ZipFile(archive) as file:
        names = file.namelist()
        file.extractall(tmp_path)
    assert os.path.getsize(archive) < 25e6 and {name.split("/")[0] for name in names} == {"pipeline_risk"}
    assert {
        f"pipeline_risk/{n}"
        for n in ("LICENSE", "requirements.txt", "core/jobs/example.py", "core/methods/models/qra.yaml")
    } <= set(names)
    web = {f"pipeline_risk/{path.relative_to(ROOT)}" for path in (ROOT / "processing/report/web").glob("*.*")}
    assert "pipeline_risk/processing/report/web/page.js" in web and web <= set(names)
    assert not [name for name in names if re.search(r"/(tests|scripts|\.|__pycache__)", name)]
    metadata = configparser.ConfigParser()
    metadata.read(tmp_path / "pipeline_risk/metadata.txt")
    assert metadata["general"]["version"] == pipeline_risk.__version__
    report = execute(sys.executable, "-m", "bandit", "-q", "-r", "-f", "json", "pipeline_risk", cwd=tmp_path).stdout
    assert json.loads(report[report.index("{") :])["results"] == []


@pytest.mark.parametrize("way", ["zip", "clone"])
def test_an_installed_plugin_makes_a_map_and_a_pack_without_geopandas(way, archive, repository, tmp_path):
    plugins, where = profile(tmp_path, hidden=["geopandas", "pandas", "rasterio", "scipy"])
    if way == "zip":
        zipfile.ZipFile(archive).extractall(plugins)
    else:
        succeed("git", "clone", "-q", repository, plugins / "pipeline_risk")
    succeed(os.environ["QGIS_PROCESS"], "plugins", "enable", "pipeline_risk", **where)
    out = tmp_path / "résultats à voir"
    pipe = {"DIAMETER_FIELD": "diameter", "PRESSURE_FIELD": "pressure", "POPULATION_RASTER": out / "population.tif"}
    for name, parameters in (
        ("example", {"OUTPUT": out}),
        ("assess", {"INPUT": f"{out}/example.gpkg|layername=pipeline", **pipe, "OUTPUT": out / "risque é.gpkg"}),
        ("report", {"INPUT": out / "risque é.gpkg", "MIN_LEVEL": 5, "OUTPUT": out / "revue é.pdf"}),
    ):
        done = algorithm(name, where, **parameters)
        assert done.returncode == 0, done.stderr
    assert set(column(out / "risque é.gpkg", "risk_level")) == {1, 2, 3, 4, 5}
    assert "Alignment sheet 1" in succeed("pdftotext", out / "revue é.pdf", "-")


@pytest.mark.parametrize("shapely", ["absent", "1.8"])
def test_without_shapely_2_the_algorithms_are_listed_and_say_how_to_install_it(shapely, archive, tmp_path):
    plugins, where = profile(tmp_path, hidden=["shapely"])
    if shapely == "1.8":
        (plugins.parents[3] / "hidden/shapely.py").write_text("__version__ = '1.8.5'")
    zipfile.ZipFile(archive).extractall(plugins)
    succeed(os.environ["QGIS_PROCESS"], "plugins", "enable", "pipeline_risk", **where)
    assert succeed(os.environ["QGIS_PROCESS"], "list", **where).count("pipelinerisk:") == 27
    done = algorithm("example", where, OUTPUT=tmp_path / "out")
    assert done.returncode == 1 and "-m pip install --user" in done.stderr and '"shapely>=2"' in done.stderr


def test_the_command_works_as_copied_and_so_does_a_shapely_of_unknown_version(archive, tmp_path):
    """In the system's own Python, with a folder of the test's for the user's packages."""
    plugins, where = profile(tmp_path)
    del where["env"]["PYTHONPATH"]
    where["env"]["PYTHONUSERBASE"] = str(tmp_path / "user")
    if not execute("/usr/bin/python3", "-c", "from shapely import to_wkb", **where).returncode:
        pytest.skip("this system has shapely 2 of its own")
    zipfile.ZipFile(archive).extractall(plugins)
    succeed(os.environ["QGIS_PROCESS"], "plugins", "enable", "pipeline_risk", **where)
    lines = algorithm("example", where, OUTPUT=tmp_path / "out").stderr.splitlines()
    (command,) = {line for line in lines if "pip install" in line}
    if "apt-get" in command:
        pytest.skip("this system has no pip")
    succeed("sh", "-c", command, **where)
    (package,) = (tmp_path / "user").glob("lib/*/site-packages/shapely/__init__.py")
    package.write_text(f"{package.read_text()}\n__version__ = '0+unknown'\n")
    done = algorithm("example", where, OUTPUT=tmp_path / "out")
    assert done.returncode == 0 and (tmp_path / "out/example.gpkg").is_file(), done.stderr
    assert not list((tmp_path / "user").glob("lib/*/site-packages/numpy")), "GDAL's numpy was replaced"


@pytest.mark.parametrize(
    ("host", "command"),
    [
        (Host("win32", Path("C:/OSGeo4W/apps/Python312")), "python -m pip install"),
        (Host("linux", Path("/usr")), "/usr/bin/python3 -m pip install --user"),
        (
            Host("linux", Path("/usr"), managed=True, needs_pip=True),
            "sudo apt-get install python3-pip && /usr/bin/python3 -m pip install --user --break-system-packages",
        ),
        (
            Host("linux", Path("/usr"), flatpak="org.qgis.qgis"),
            "flatpak install $(flatpak info --show-sdk org.qgis.qgis) && "
            "flatpak run --devel --command=pip3 org.qgis.qgis install --user",
        ),
        (
            Host("darwin", Path("/Applications/QGIS LTR.app/Contents/MacOS")),
            "'/Applications/QGIS LTR.app/Contents/MacOS/bin/python3' -m pip install",
        ),
    ],
)
def test_the_command_fits_the_platform(host, command):
    error = missing_packages(["yaml", "matplotlib", "contourpy"], host)
    assert error.command == f'{command} "PyYAML" "matplotlib>=3.6"'
    assert ("OSGeo4W Shell" in error.advice) == (host.platform == "win32")


def test_a_newer_macos_package_has_its_python_elsewhere(tmp_path):
    python = tmp_path / "QGIS.app/Contents/MacOS/python"
    python.parent.mkdir(parents=True)
    python.touch()
    host = Host("darwin", tmp_path / "QGIS.app/Contents/Frameworks", numpy_series="2.2")
    assert missing_packages(["shapely"], host).command == f'{python} -m pip install "shapely>=2" "numpy==2.2.*"'


def test_the_wheel_and_a_git_url_give_the_plugins_numbers_without_qgis(repository, tmp_path):
    """Runs the README's Python example."""
    clean = {"env": {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}, "cwd": tmp_path}
    succeed(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", tmp_path, repository, **clean)
    shipped = {name for name in zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist() if "/core/" in name}
    own = (path for pattern in ("*.py", "*.yaml") for path in (ROOT / "core").rglob(pattern))
    assert shipped == {f"pipeline_risk/{path.relative_to(ROOT)}" for path in own}
    succeed("/usr/bin/python3", "-m", "venv", "venv", **clean)
    python, folder = tmp_path / "venv/bin/python", tmp_path / "build/demo"
    assert execute(python, "-c", "import qgis", **clean).returncode

    run("example", OUTPUT=folder)
    given = {
        "INPUT": f"{folder}/example.gpkg|layername=pipeline",
        "BUILDINGS": f"{folder}/example.gpkg|layername=buildings",
    }
    fields = {"ROUTE_FIELD": "line", "DIAMETER_FIELD": "diameter", "PRESSURE_FIELD": "pressure"}
    expected = rows(run("assess", **given, **fields, POPULATION_RASTER=folder / "population.tif")["OUTPUT"])
    (example,) = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    assert len(example.splitlines()) <= 10
    for source in ([next(tmp_path.glob("*.whl"))], ["--force-reinstall", "--no-deps", f"git+{repository.as_uri()}"]):
        succeed(python, "-m", "pip", "install", "-q", *source, **clean)
        succeed(python, "-c", f"{example}\nrisk.to_file('risk.gpkg', VERSION='1.2')", **clean)
        for name in ("risk_score", "risk_level", "pop_500", "bld_200", "to_m"):
            assert column(tmp_path / "risk.gpkg", name) == approx(
                [row[name] for row in expected], rel=1e-6, abs=1e-5
            ), name

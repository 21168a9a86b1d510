"""The zip and the wheel, each installed away from the checkout and run."""

import configparser
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from transit_designer.scripts.make_zip import make_zip

ROOT = Path(__file__).resolve().parents[2]


def python(*arguments, cwd, path=""):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(path)},
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stdout + done.stderr
    return done.stdout


def names(archive):
    with zipfile.ZipFile(archive) as opened:
        return {name for name in opened.namelist() if ".dist-info" not in name}


@pytest.fixture(scope="module")
def plugin_zip(tmp_path_factory):
    path = tmp_path_factory.mktemp("zip") / "transit_designer.zip"
    make_zip(path)
    return path


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    shutil.copytree(
        ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "build", "dist", "venv")
    )
    python("-m", "build", "--wheel", "--no-isolation", "--outdir", ".", "source", cwd=folder)
    return next(folder.glob("*.whl"))


def test_the_zip_holds_one_folder_of_source_and_no_tests_caches_or_binaries(plugin_zip):
    files = [Path(name) for name in names(plugin_zip)]
    assert {file.parts[0] for file in files} == {"transit_designer"}
    assert {file.parts[1] for file in files if len(file.parts) > 2} == {
        "cli",
        "core",
        "resources",
        "ui",
    }
    with zipfile.ZipFile(plugin_zip) as archive:
        assert [name for name in archive.namelist() if b"\0" in archive.read(name)] == []
    assert {"LICENSE", "metadata.txt", "api.py"} <= {f.name for f in files if len(f.parts) == 2}


def test_the_zip_runs_the_sample_in_an_empty_profile_with_the_barest_libraries(
    plugin_zip, tmp_path
):
    with zipfile.ZipFile(plugin_zip) as archive:
        archive.extractall(tmp_path / "python" / "plugins")
    output = python(Path(__file__).with_name("run_installed.py"), tmp_path, cwd=tmp_path)
    said = dict(line.split(": ", 1) for line in output.splitlines() if ": " in line)
    assert Path(said["from"]).is_relative_to(tmp_path)
    assert int(said["lines"]) > 2
    assert said["algorithms"] == "8"


def test_the_wheel_has_the_files_and_the_version_of_the_zip(wheel, plugin_zip):
    beside = {"transit_designer/LICENSE", "transit_designer/README.md"}
    assert names(wheel) == names(plugin_zip) - beside
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    assert wheel.name.split("-")[1] == metadata["general"]["version"]


def test_the_wheels_command_runs_the_demo_without_qgis(wheel, tmp_path):
    site = tmp_path / "site"
    python("-m", "pip", "install", "--no-index", "--no-deps", "--target", site, wheel, cwd=tmp_path)
    for name in "qgis", "PyQt5", "osgeo", "numba":
        (site / f"{name}.py").write_text("raise ImportError")
    command = site / "bin" / "transit-designer"
    python(command, "demo", "--evaluations", 60, "--out", "out", cwd=tmp_path, path=site)
    assert json.loads((tmp_path / "out" / "result.json").read_text(encoding="utf-8"))["networks"]
    assert (tmp_path / "out" / "network.gpkg").exists()
    script = "from transit_designer import api; print(api.__file__)"
    assert python("-c", script, cwd=tmp_path, path=site).startswith(str(site))

"""Registers the checkout, whatever its name, as the package `transit_designer`."""

import gc
import importlib.util
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

_spec = importlib.util.spec_from_file_location(
    "transit_designer", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["transit_designer"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["transit_designer"])


@pytest.fixture(scope="session")
def reference_data():
    """The folder of public benchmarks and cities, which the project may not redistribute."""
    folder = Path(os.environ.get("DATA") or ROOT.parent / "shared" / "data")
    if not (folder / "benchmarks").is_dir():
        pytest.skip("needs the public benchmarks and cities: set DATA to their folder")
    return folder


@pytest.fixture(scope="session", autouse=True)
def qgis_outlives_its_layers(qgis_app):
    """Deletes the layers that tests leave behind: closing a file after QGIS has shut down crashes.

    It also holds the project's wrapper, or PyQt would drop the slot that pytest-qgis gave it.
    """
    from qgis.core import QgsMapLayer, QgsProject
    from qgis.PyQt import sip

    project = QgsProject.instance()
    yield
    project.clear()
    gc.collect()
    for item in gc.get_objects():
        if issubclass(type(item), QgsMapLayer) and not sip.isdeleted(item) and sip.ispyowned(item):
            sip.delete(item)

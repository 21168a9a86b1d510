"""Checks Python and the libraries before the plugin is imported, and says what to install.

This module must run on Python 3.7, which the rest of the plugin does not.
"""

from __future__ import annotations

import importlib
import re
import sys
from collections.abc import Sequence

LEAST_PYTHON = (3, 10)
LEAST_VERSIONS = {
    "numpy": (1, 24),
    "scipy": (1, 10),
    "networkx": (2, 8),
    "shapely": (1, 8),
    "matplotlib": (3, 6),
    "jinja2": (3, 0),
    "charset-normalizer": (3, 0),
}
_QGIS_TO_INSTALL = {
    "win32": "Install QGIS 3.40 or newer with the full installer from qgis.org.",
    "darwin": "Install the newest QGIS 4 with the macOS installer from qgis.org.",
}
_QGIS_ON_LINUX = "Use QGIS on Debian 12, Ubuntu 24.04 or a newer system, or from conda-forge."


def unmet_requirements(platform: str = sys.platform) -> str:
    """What keeps the plugin from running and the remedy on this system; empty if nothing does."""
    other_qgis = _QGIS_TO_INSTALL.get(platform, _QGIS_ON_LINUX)
    if tuple(sys.version_info[:2]) < LEAST_PYTHON:
        return (
            f"Transit Designer needs Python {_dotted(LEAST_PYTHON)} or newer, and this QGIS has "
            f"Python {_dotted(sys.version_info[:2])}.\n{other_qgis}"
        )
    missing, outdated = _check_libraries()
    lines = []
    if missing:
        lines.append(f"Transit Designer cannot load these Python libraries: {', '.join(missing)}.")
    if outdated:
        lines.append(f"Transit Designer needs {', and '.join(outdated)}.")
        lines.append(other_qgis)
    elif missing:
        lines.append(_how_to_add(missing, platform))
    return "\n".join(lines)


def _check_libraries() -> tuple[list[str], list[str]]:
    """The names of the libraries that cannot be imported, and a phrase for each outdated one.

    The version is the module's own, since package records may describe another copy of it.
    """
    missing, outdated = [], []
    for name, least in LEAST_VERSIONS.items():
        try:
            version = str(importlib.import_module(name.replace("-", "_")).__version__)
        except Exception:  # A library built for another NumPy can fail with any kind of error.
            missing.append(name)
            continue
        numbers = re.match(r"(\d+)\.(\d+)", version)
        if numbers and tuple(map(int, numbers.groups())) < least:
            outdated.append(f"{name} {_dotted(least)} or newer (this QGIS has {version})")
    return missing, outdated


def _how_to_add(missing: Sequence[str], platform: str) -> str:
    packages = " ".join(f"python3-{name}" for name in missing)
    if platform == "win32":
        return (
            "Run OSGeo4W Setup from the QGIS folder of the Start menu, choose Advanced Install "
            f"and add {packages}. Then restart QGIS."
        )
    if platform == "darwin":
        return _QGIS_TO_INSTALL[platform]
    return (
        f"On Debian or Ubuntu, run: sudo apt install {packages}\n"
        "On other systems, install the same libraries with the package manager. Then restart QGIS."
    )


def _dotted(version: Sequence[object]) -> str:
    return ".".join(map(str, version))

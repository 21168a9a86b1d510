"""Writes the zip that QGIS installs: the files of the wheel, with the licence and the README."""

import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PATTERNS = (
    "*.py",
    "cli/**/*",
    "core/**/*",
    "ui/**/*",
    "resources/**/*",
    "metadata.txt",
    "LICENSE",
    "README.md",
)


def make_zip(target: Path) -> None:
    files = {path.relative_to(ROOT) for pattern in PATTERNS for path in ROOT.glob(pattern)}
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
        for file in sorted(files):
            if (ROOT / file).is_file() and not any(
                p.startswith((".", "__pycache__")) for p in file.parts
            ):
                archive.write(ROOT / file, f"transit_designer/{file.as_posix()}")


if __name__ == "__main__":
    make_zip(Path(sys.argv[1]))

"""Builds the plugin zip that QGIS installs. Usage: python3 scripts/build_zip.py [TARGET]"""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
SHIPPED = (
    "metadata.txt",
    "__init__.py",
    "README.md",
    "LICENSE",
    "algorithms",
    "core",
    "processing_provider",
    "resources",
    "docs",
)


def default_target() -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return ROOT / "dist" / f"prerecruit-{metadata['general']['version']}.zip"


def build(target: Path) -> None:
    paths = (path for name in SHIPPED for path in (ROOT / name, *sorted((ROOT / name).rglob("*"))))
    target.parent.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(target, "w") as archive:
        for path in paths:
            relative = path.relative_to(ROOT)
            if path.is_file() and not any(
                part.startswith((".", "__pycache__")) for part in relative.parts
            ):
                # With no dates in it, the same source gives the same zip.
                entry = zipfile.ZipInfo(f"prerecruit/{relative.as_posix()}")
                entry.external_attr = 0o644 << 16
                archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    zip_path = Path(sys.argv[1]) if len(sys.argv) > 1 else default_target()
    build(zip_path)
    print(zip_path)

"""The parts of scripts/benchmark.py."""

import qgis_session

qgis_session.load_package()

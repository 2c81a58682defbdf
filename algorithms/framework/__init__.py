"""What every algorithm stands on: its base class, its job, and the values that QGIS hands it."""

"""Runs algorithms through Processing, and reads their outputs back with GDAL and pandas."""

import re
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from osgeo import gdal, ogr
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback

_SUFFIXES = {"rasterDestination": ".tif", "sink": ".csv", "folderDestination": ""}


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.notes = []
        self.warnings = []

    def pushInfo(self, message):
        self.notes.append(message)

    def pushWarning(self, message):
        self.warnings.append(message)

    def reportError(self, message, fatalError=False):
        self.warnings.append(message)


def script_names(message):
    """Without the dialog's labels."""
    return re.sub(r"“[^”]*” \(([A-Z_]+)\)", r"\1", message)


class Raster:
    def __init__(self, path):
        dataset = gdal.Open(str(path))
        bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)]
        self.values = np.array([band.ReadAsArray() for band in bands], dtype=float)
        self.values[self.values == bands[0].GetNoDataValue()] = np.nan
        self.names = [band.GetDescription() for band in bands]
        self.band_tags = [band.GetMetadata() for band in bands]
        self.tags = dataset.GetMetadata()
        self.transform = dataset.GetGeoTransform()
        self.crs = dataset.GetSpatialRef()
        self.units = bands[0].GetUnitType()

    def at(self, x, y):
        """Every band's value in the cell that holds a point."""
        west, width, _, north, _, height = self.transform
        return self.values[:, int((y - north) // height), int((x - west) // width)]

    @property
    def sums(self):
        return np.nansum(self.values, axis=(1, 2))


def read_table(source):
    path, _, name = str(source).partition("|layername=")
    if path.endswith(".csv"):
        return pd.read_csv(path, dtype={"ices_rectangle": str, "period": str, "zone": str})
    dataset = ogr.Open(path)
    layer = dataset.GetLayerByName(name) if name else dataset.GetLayer(0)
    return pd.DataFrame([feature.items() for feature in layer])


@dataclass
class Result:
    outputs: dict
    log: Log

    def __getitem__(self, name):
        return self.outputs[name]

    def raster(self, name="OUTPUT"):
        return Raster(self[name])

    def table(self, name="OUTPUT"):
        return read_table(self[name])

    @property
    def notes(self):
        return "\n".join(self.log.notes)

    @property
    def warnings(self):
        return script_names("\n".join(self.log.warnings))


class Runner:
    """OUTPUT, and any output given as True, gets a file of its own."""

    def __init__(self, folder):
        self.folder = folder
        self._numbers = count()

    def __call__(self, algorithm, base=None, log=None, **parameters):
        import processing

        name = f"prerecruit:{algorithm}"
        parameters = {"OUTPUT": True, **(base or {}), **parameters}
        for definition in (
            QgsApplication.processingRegistry()
            .algorithmById(name)
            .destinationParameterDefinitions()
        ):
            if parameters.get(definition.name()) is True:
                suffix = _SUFFIXES.get(definition.type(), f".{definition.defaultFileExtension()}")
                parameters[definition.name()] = self.folder / f"out{next(self._numbers)}{suffix}"
        given = {
            key: str(value) if isinstance(value, Path) else value
            for key, value in parameters.items()
        }
        log = log or Log()
        return Result(processing.run(name, given, feedback=log), log)

    def refusal(self, algorithm, base=None, **parameters):
        """The message of a run that must fail, cleanly and with no file left behind."""
        before = set(self.folder.rglob("*"))
        with pytest.raises(QgsProcessingException) as raised:
            self(algorithm, base, **parameters)
        assert "Traceback" not in str(raised.value)
        assert set(self.folder.rglob("*")) == before
        return script_names(str(raised.value))

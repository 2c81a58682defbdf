"""Small input files. NetCDF is written by scipy, so that it owes nothing to our own writer."""

import json
from datetime import date

import numpy as np
from osgeo import gdal, osr
from scipy.io import netcdf_file

LON = np.arange(-4.5, 10, 1.0)
LAT = np.arange(51.5, 62, 1.0)
MONTHS = [(year, month) for year in (2003, 2004) for month in range(1, 13)]


def field(lon=LON, lat=LAT, months=MONTHS):
    """(time, lat, lon), with a different value in every cell and month."""
    in_time = np.array([month / 2 + (year - 2003) / 7 for year, month in months])
    return 4 + in_time[:, None, None] + (np.asarray(lat)[:, None] - 51) / 8 + np.asarray(lon) / 100


def write_netcdf(path, variables):
    """`variables` maps a name to (dimensions, values, attributes)."""
    with netcdf_file(str(path), "w") as file:
        for name, (dimensions, values, attributes) in variables.items():
            values = np.asarray(values)
            values = values.astype("i4") if values.dtype == np.int64 else values
            for dimension, size in zip(dimensions.split(), values.shape):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, size)
            variable = file.createVariable(name, values.dtype, dimensions.split())
            variable.data[...] = values
            for key, value in attributes.items():
                setattr(variable, key, value.encode() if isinstance(value, str) else value)
    return path


def time_axis(months=MONTHS):
    days = [(date(year, month, 15) - date(2000, 1, 1)).days for year, month in months]
    return "time", np.array(days, dtype=float), {"units": "days since 2000-01-01"}


def write_temperature(path, values=None, lon=LON, lat=LAT, months=MONTHS, bounds=(), **changes):
    """A plain CF file. A change of None removes that variable. `bounds` are lon's and lat's."""
    variables = {
        "time": time_axis(months),
        "lat": ("lat", lat, {"units": "degrees_north"}),
        "lon": ("lon", lon, {"units": "degrees_east"}),
        "sst": (
            "time lat lon",
            field(lon, lat, months) if values is None else values,
            {"units": "degC"},
        ),
        **changes,
    }
    for axis, ends in zip(("lon", "lat"), bounds):
        variables[axis][2]["bounds"] = f"{axis}_bounds"
        variables[f"{axis}_bounds"] = f"{axis} two", ends, {}
    return write_netcdf(
        path, {name: parts for name, parts in variables.items() if parts is not None}
    )


def write_geotiff(
    path, values, transform=(-5, 1, 0, 62, 0, -1), crs=4326, names=(), nodata=None, options=()
):
    """`values` is (band, row, column), from the north."""
    count, rows, columns = np.shape(values)
    dataset = gdal.GetDriverByName("GTiff").Create(
        str(path), columns, rows, count, gdal.GDT_Float32, list(options)
    )
    dataset.SetGeoTransform(transform)
    if crs:
        reference = osr.SpatialReference()
        reference.ImportFromEPSG(crs)
        dataset.SetProjection(reference.ExportToWkt())
    for index in range(count):
        band = dataset.GetRasterBand(index + 1)
        band.WriteArray(np.asarray(values[index]))
        band.SetDescription(names[index] if names else "")
        if nodata is not None:
            band.SetNoDataValue(nodata)
    return path


def box(west, south, east, north):
    return {
        "type": "Polygon",
        "coordinates": [
            [[west, south], [east, south], [east, north], [west, north], [west, south]]
        ],
    }


def write_features(path, *features, crs=4326):
    """Each feature is a geometry and its attributes."""
    collection = {
        "type": "FeatureCollection",
        "crs": {
            "type": "name",
            "properties": {
                "name": f"urn:ogc:def:crs:EPSG::{crs}"
                if crs != 4326
                else "urn:ogc:def:crs:OGC:1.3:CRS84"
            },
        },
        "features": [
            {"type": "Feature", "geometry": geometry, "properties": attributes}
            for geometry, attributes in features
        ],
    }
    return write_text(path, json.dumps(collection))


def write_text(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def write_rows(path, rows, separator=","):
    return write_text(path, "".join(separator.join(map(str, row)) + "\n" for row in rows))


def write_workbook(path, sheets):
    """Every row is written as cells, header or not."""
    from osgeo import ogr

    book = ogr.GetDriverByName(path.suffix[1:].upper()).CreateDataSource(str(path))
    for name, (header, *rows) in sheets.items():
        layer = book.CreateLayer(name)
        for cell in header:
            layer.CreateField(ogr.FieldDefn(str(cell), ogr.OFTString))
        for row in rows:
            feature = ogr.Feature(layer.GetLayerDefn())
            for index, cell in enumerate(row):
                feature.SetField(index, str(cell))
            layer.CreateFeature(feature)
    return path

"""Calling GDAL safely inside QGIS, where its error mode is shared with every other plugin."""

from __future__ import annotations

import re
import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr, osr

from ..errors import InputError

_VRT_SOURCE = re.compile(r"<(\w+Source)\b.*?</\1>", re.DOTALL)


@contextmanager
def gdal_errors(problem: str, remedy: str = "") -> Iterator[None]:
    """Turns any GDAL failure in the block into an InputError, whether exceptions are on or off."""
    failures: list[str] = []

    def collect(level: int, number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    with ExitStack() as stack:
        for module in (gdal, ogr, osr):
            # From GDAL 3.7 the mode can be set for this thread alone, and must be set.
            if hasattr(module, "ExceptionMgr"):
                stack.enter_context(module.ExceptionMgr(useExceptions=True))
        gdal.PushErrorHandler(collect)
        stack.callback(gdal.PopErrorHandler)
        try:
            yield
        except RuntimeError as error:
            failures.append(str(error))
            # It forms a cycle with this frame, which would keep datasets open and locked.
            error.__traceback__ = None
        except (AttributeError, TypeError):
            # With exceptions off, a failed call returns None and the next line trips on it.
            if not failures:
                raise
    if failures:
        raise InputError(f"{problem} ({failures[0].strip()}). {remedy}".strip())


@contextmanager
def transaction(dataset: Any, problem: str, remedy: str) -> Iterator[None]:
    """As `gdal_errors`, and a failure undoes the block's changes to the dataset.

    On a full disk SQLite undoes the changes itself, and saves whatever GDAL goes on to do.
    """
    with gdal_errors(problem, remedy):
        dataset.StartTransaction()
    try:
        with gdal_errors(problem, remedy):
            yield
        with gdal_errors(problem, remedy):
            dataset.CommitTransaction()
    except BaseException:
        with suppress(InputError), gdal_errors(problem):
            dataset.RollbackTransaction()
        raise


@contextmanager
def gdal_options(options: Mapping[str, str]) -> Iterator[None]:
    """Configuration options for this thread, for the length of the block."""
    before = {key: gdal.GetThreadLocalConfigOption(key, None) for key in options}
    for key, value in options.items():
        gdal.SetThreadLocalConfigOption(key, value)
    try:
        yield
    finally:
        for key, value in before.items():
            gdal.SetThreadLocalConfigOption(key, value)


@contextmanager
def corner_of(path: Path) -> Iterator[str]:
    """One empty pixel of a raster, with all its bands and its CRS.

    QGIS samples any raster that it opens, which is slow, leaves statistics beside the file, and
    keeps a block of every band in GDAL's cache.
    """
    corner = f"/vsimem/{uuid.uuid4().hex}.vrt"
    with gdal_errors(f"Cannot read {path.name}"):
        pixel = gdal.Translate("", str(path), format="VRT", srcWin=[0, 0, 1, 1])
        description = pixel.GetMetadata("xml:VRT")[0]
        del pixel
        gdal.FileFromMemBuffer(corner, _VRT_SOURCE.sub("", description).encode())
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with gdal_options({"GDAL_PAM_ENABLED": "NO"}):
            yield corner
    finally:
        gdal.PopErrorHandler()
        gdal.Unlink(corner)


def open_dataset(path: str, flags: int, remedy: str, drivers: Sequence[str] = ()) -> Any:
    problem = f"Cannot read {Path(path).name}"
    with gdal_errors(problem, remedy):
        dataset = gdal.OpenEx(path, flags | gdal.OF_VERBOSE_ERROR, list(drivers))
    if dataset is None:
        raise InputError(f"{problem}. {remedy}")
    return dataset


def spatial_reference(definition: str) -> Any:
    """A CRS whose coordinates are always x then y, whatever its official axis order."""
    with gdal_errors("Cannot use the CRS", "Assign a known CRS to the layer."):
        reference = osr.SpatialReference()
        reference.SetFromUserInput(definition)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference

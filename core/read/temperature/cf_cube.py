"""The temperature variables of a NetCDF file or an xarray Dataset, decoded in one pass."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from types import MappingProxyType
from typing import Any, Protocol

import numpy as np

from ...feedback import Feedback
from ...formats.map_tags import empty_months, is_synthetic
from ...space.grid import Projection
from ..cf.declarations import check_declarations
from ..cf.layout import Layout, layout_of
from ..cf.masks import LandMask, land_masks
from ..cf.packing import temperature_packing
from ..cf.plane import Plane
from ..cf.stated import Stated
from ..cf.variables import Variable, choose_variables, coordinates_of, gridded_variables
from .cube import Cube, Member

# ECMWF parts final from preliminary values along this dimension. Each step has one of them.
_ERA5_VERSIONS = "expver"
_LEAST_UNMASKED_SHARE = 0.1


class CfStore(Protocol):
    """Named arrays with attributes, whichever library reads them."""

    name: str
    attributes: Mapping[str, Any]
    variables: Mapping[str, Variable]

    def read(self, name: str, window: Sequence[Any], packing: Mapping[str, Any] | None) -> Any:
        """Part of a variable, as floats with NaN for no value. It may be a dask array."""

    def chunk_shape(self, name: str) -> Sequence[int]: ...

    def placed(self, name: str, plane: Plane) -> tuple[Plane, Projection | None]:
        """The plane, marked if its CRS says that it is in degrees; and any other CRS."""

    def close(self) -> None: ...


def cf_cubes(
    store: CfStore, stated: Stated, feedback: Feedback, layer_name: str = ""
) -> tuple[Cube, Cube | None]:
    """The chosen temperature, and the bottom temperature if there is one beside that."""
    main, bottom = choose_variables(store.variables, store.name, stated, feedback, layer_name)
    cube = _cube(store, main, bottom, stated, feedback)
    return cube, _cube(store, bottom, main, stated, feedback) if bottom else None


def _cube(
    store: CfStore, variable: Variable, partner: Variable | None, stated: Stated, feedback: Feedback
) -> Cube:
    variables = store.variables
    origin = f"{store.name} ({variable.name})"
    layout = layout_of(variable, variables, store.attributes, store.name, stated, feedback)
    units = stated.units(variable.text("units"))
    packing = temperature_packing(variable.attributes, units, origin, feedback)
    leaves_sea = _Reader(store, variable, layout, packing, []).has_values_under
    masks = land_masks(variable, variables, layout.dimensions, leaves_sea, store.name, feedback)
    used = {own.name for own in (variable, partner, *(mask.variable for mask in masks)) if own}
    others = [grid.name for grid in gridded_variables(variables) if grid.name not in used]
    axes = [own for own in coordinates_of(variable, variables) if own.name not in {*used, *others}]
    is_unplaced = not (layout.vertical or stated.is_bottom or variable.is_bottom)
    check_declarations(
        variable, axes, store.attributes, others, origin, stated, feedback, is_unplaced
    )
    plane, projection = store.placed(variable.name, layout.plane)
    chunks: dict[str | None, int] = dict(zip(variable.dimensions, store.chunk_shape(variable.name)))
    time_chunk, _, y_chunk, x_chunk = (chunks.get(dimension, 1) for dimension in layout.dimensions)
    return Cube(
        origin=origin,
        units=units,
        times=layout.times,
        vertical=layout.vertical,
        plane=plane,
        projection=projection,
        read=_Reader(store, variable, layout, packing, masks),
        chunk=(time_chunk, y_chunk, x_chunk),
        is_bottom=variable.is_bottom and not layout.has_levels,
        empty_months=empty_months(store.attributes),
        is_synthetic=is_synthetic(store.attributes),
        close=store.close,
        variable=variable.name,
        members={name: size for name, size in layout.extra.items() if name != _ERA5_VERSIONS},
    )


@dataclass(frozen=True, eq=False)
class _Reader:
    """Uses only what numpy's and dask's arrays share, so that a lazy variable stays lazy."""

    store: CfStore
    variable: Variable
    layout: Layout
    packing: Mapping[str, Any]
    masks: Sequence[LandMask]

    def __call__(self, *parts: Any, member: Member | None = MappingProxyType({})) -> Any:
        extra = list(self.layout.extra)
        window = {name: part for name, part in zip(self.layout.dimensions, parts) if name}
        for name in extra if member is not None else ():
            index = (member or {}).get(name, 0)
            window.update({} if name == _ERA5_VERSIONS else {name: slice(index, index + 1)})
        values = self._arranged(self.variable, window, self.packing)
        if _ERA5_VERSIONS in extra:
            values = reduce(np.fmax, np.moveaxis(values, extra.index(_ERA5_VERSIONS), 0))
        members = [name for name in extra if name != _ERA5_VERSIONS]
        for mask in self.masks:
            values = np.where(self._is_land(mask, window, members), np.nan, values)
        return values if member is None else np.asarray(values).reshape(values.shape[-len(parts) :])

    def has_values_under(self, mask: LandMask) -> bool:
        """Whether the mask leaves more than a fringe of the first step's temperatures."""
        sizes = dict(zip(self.variable.dimensions, self.variable.shape))
        plane = (slice(0, sizes[str(name)]) for name in self.layout.dimensions[2:])
        parts = (slice(0, 1), slice(0, 1), *plane)
        before, after = (
            np.isfinite(replace(self, masks=own)(*parts)).sum() for own in ([], [mask])
        )
        return bool(after >= _LEAST_UNMASKED_SHARE * before)

    def _is_land(self, mask: LandMask, window: Mapping[str, Any], members: list[str]) -> Any:
        """With the temperature's axes, of length 1 where the mask lacks them."""
        is_land = mask.is_land(self._arranged(mask.variable, window, None))
        own = [name for name in mask.variable.dimensions if name not in self.layout.dimensions]
        # Along a dimension that the temperature lacks, such as depth, any water makes sea.
        is_land = is_land.all(axis=tuple(at for at, name in enumerate(own) if name not in members))
        shared = [name for name in own if name in members]
        order = [shared.index(name) for name in members if name in shared]
        is_land = is_land.transpose([*order, *range(len(shared), is_land.ndim)])
        return is_land[(*(slice(None) if name in shared else None for name in members), ...)]

    def _arranged(
        self, variable: Variable, window: Mapping[str, Any], packing: Mapping[str, Any] | None
    ) -> Any:
        """Values as (any others…, time, level, y, x), with a length of 1 for an absent axis."""
        own = variable.dimensions
        axes = self.layout.dimensions
        parts = [window.get(name, slice(0, size)) for name, size in zip(own, variable.shape)]
        order = [*(name for name in own if name not in axes), *(a for a in axes if a and a in own)]
        values = self.store.read(variable.name, parts, packing)
        values = values.transpose([own.index(name) for name in order])
        return values[(..., *(slice(None) if name in own else None for name in axes))]

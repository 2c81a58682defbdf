"""Seeded NetCDF files in the many forms that CF allows, written by the netCDF4 library."""

from datetime import timedelta

import cftime
import netCDF4
import numpy as np
import pyproj

CALENDARS = [None, "standard", "gregorian", "proleptic_gregorian", "julian"]
CALENDARS += ["noleap", "365_day", "all_leap", "366_day", "360_day"]
EPOCHS = ["1950-01-01", "1900-1-1 0:0:0", "1800-01-01 00:00:0.0", "0001-01-01 00:00:00"]
EPOCHS += ["1970-01-01T00:00:00Z", "1989-07-16 12:00", "1582-10-04", "2100-02-28 06:30:15"]
EPOCHS += ["1981-01-01 00:00:00 UTC", "1992-10-08 15:15:42 -06:00", "1-1-1"]
FORMATS = ["NETCDF4", "NETCDF4_CLASSIC", "NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET"]
CELL_METHODS = ["time: mean", "area: mean where sea time: mean (interval: 1 hour)", "x: y: point"]
# The values of land and of sea, and what says so.
MASKS = [
    (0, 1, {"flag_values": np.int8([0, 1]), "flag_meanings": "land water"}),
    (2, 9, {"flag_masks": np.int8([1, 2, 8]), "flag_meanings": "water land sea_ice"}),
    (1, 0, {"standard_name": "land_binary_mask"}),
    (0, 1, {"standard_name": "sea_binary_mask"}),
]
PROJECTIONS = [3035, 32631, 3034, 3413, 3395]


class Form:
    def __init__(self, path, seed):
        self.random = np.random.default_rng(seed)
        with netCDF4.Dataset(path, "w", format=self.pick(FORMATS)) as self.file:
            sizes = {**self._time(), **self._depth()}
            plane, attributes = self._plane()
            self._temperature({**sizes, **plane}, attributes)
            # A second stream, so that each seed keeps the forms above.
            self.random = np.random.default_rng([seed, 1])
            self._cell_bounds()
            self._mask()
            self._depth_bounds()
            self.file["sst"].cell_methods = self.pick(CELL_METHODS)

    def pick(self, options):
        return options[self.random.integers(len(options))]

    def _add(self, name, dimensions, values, dtype="f8", fill=None, **attributes):
        for dimension, size in zip(dimensions, np.shape(values)):
            if dimension not in self.file.dimensions:
                self.file.createDimension(dimension, size)
        variable = self.file.createVariable(name, dtype, dimensions, fill_value=fill)
        variable.set_auto_maskandscale(False)
        variable.setncatts({key: value for key, value in attributes.items() if value is not None})
        variable[...] = values

    def _numbers(self, dates, calendar):
        """In units, and a type, that hold those dates to within a few minutes."""
        while True:
            units = (
                f"{self.pick(['days', 'hours', 'minutes', 'seconds'])} since {self.pick(EPOCHS)}"
            )
            values = np.array(cftime.date2num(dates, units, calendar), dtype=float)
            dtype = self.pick(
                ["f8", "f8", "f4", "i4"] + ["i8"] * (self.file.data_model == "NETCDF4")
            )
            with np.errstate(invalid="ignore"):
                stored = values.astype(dtype)
            if np.array_equal(stored, values) or dtype == "f8":
                return stored, dtype, units

    def _time(self):
        stated = self.pick(CALENDARS)
        calendar = stated or "standard"
        first = self.pick([1899, 1990, 2000, 2099]) * 12 + int(self.random.integers(12))
        is_scalar = self.random.random() < 0.1
        months = range(first, first + (2 if is_scalar else self.pick([3, 4, 14])))
        edges = [cftime.datetime(m // 12, m % 12 + 1, 1, calendar=calendar) for m in months]
        hours = 0 if is_scalar or len(edges) > 4 else self.pick([0, 24, 24, 6])
        if hours:
            count = (edges[-1] - edges[0]) // timedelta(hours=hours)
            edges = [edges[0] + timedelta(hours=hours * step) for step in range(count + 1)]
        has_bounds = is_scalar or self.random.random() < 0.5
        place = self.pick([0, 0.5, 1] if has_bounds else [0, 0.5])
        stamps = [start + (end - start) * place for start, end in zip(edges, edges[1:])]
        values, dtype, units = self._numbers(stamps + edges, calendar)
        self.dimensions = () if is_scalar else ("time",)
        self.coordinates = ["time"] if is_scalar else []
        self.can_be_unlimited = not is_scalar and self.random.random() < 0.5
        if self.can_be_unlimited:
            self.file.createDimension("time", None)
        shape = () if is_scalar else (-1,)
        bounds = "time_bnds" if has_bounds else None
        own = values[: len(stamps)].reshape(shape)
        self._add("time", self.dimensions, own, dtype, units=units, calendar=stated, bounds=bounds)
        if has_bounds:
            ends = values[len(stamps) :]
            stating = {}
            if self.random.random() < 0.3:
                ends, dtype, units = self._numbers(edges, calendar)
                stating = {"units": units, "calendar": self.pick([stated, None])}
            pairs = np.column_stack([ends[:-1], ends[1:]]).reshape(*shape, 2)
            self._add(bounds, (*self.dimensions, "nv"), pairs, dtype, **stating)
        return {} if is_scalar else {"time": len(stamps)}

    def _depth(self):
        kind = self.pick(["none", "none", "scalar", "axis"])
        if kind != "none":
            sign, positive = self.pick([(1, "down"), (-1, "up")])
            dimensions = ("depth",) * (kind == "axis")
            depth = np.full((1,) * len(dimensions), sign * self.pick([0.5, 10, 75]))
            self._add("depth", dimensions, depth, units="m", positive=positive)
            self.coordinates += ["depth"] * (kind == "scalar")
        return {"depth": 1} if kind == "axis" else {}

    def _plane(self):
        steps = [self.pick([1, -1]) * np.arange(-2, 3 + extra) for extra in (0, 1)]
        dtype = self.pick(["f4", "f8"])
        if self.random.random() < 0.7:
            lon = self.pick([np.sort((0.75 + steps[0] / 2) % 360), 3 + steps[0] / 2])
            self._add("x", ("x",), lon, dtype, units=self.pick(["degrees_east", "degree_E"]))
            self._add("y", ("y",), 56 + steps[1] / 4, dtype, units="degrees_north")
            return {"y": 6, "x": 5}, {}
        crs = pyproj.CRS(self.pick(PROJECTIONS))
        centre = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(3, 56)
        units, metres = self.pick([("m", 1), ("km", 1000)])
        for name, middle, step in zip("xy", centre, steps):
            values = (round(middle, -3) + 20_000 * step) / metres
            self._add(
                name,
                (name,),
                values,
                dtype,
                units=units,
                standard_name=f"projection_{name}_coordinate",
            )
        mapping = crs.to_cf()
        if self.pick([0, 1]):
            del mapping["crs_wkt"]
            for name in ("false_easting", "false_northing"):
                mapping[name] /= metres
        self._add("crs", (), 0, "i4", epsg_for_the_test=crs.to_epsg(), **mapping)
        return {"y": 6, "x": 5}, {"grid_mapping": self.pick(["crs", "crs: x y"])}

    def _cell_bounds(self):
        """Some files stamp a cell at its corner."""
        for name in "xy" if self.pick([0, 1]) else "":
            axis = self.file[name]
            centres = axis[:].astype(float)
            half = np.median(np.abs(np.diff(centres))) / 2
            self._add(f"{name}_bnds", (name, "nv"), centres[:, None] + [-half, half])
            axis.bounds = f"{name}_bnds"
            axis[:] = centres + self.pick([0, -half, half])

    def _mask(self):
        if self.pick([0, 1]):
            land, sea, attributes = self.pick(MASKS)
            dimensions = self.pick([("y", "x"), ("x", "y")])
            is_land = self.random.random([len(self.file.dimensions[d]) for d in dimensions]) < 0.2
            values = np.where(is_land, land, sea)
            self._add("mask", dimensions, values, "i1", land_for_the_test=land, **attributes)

    def _depth_bounds(self):
        if "depth" in self.file.variables and self.pick([0, 1]):
            depth = self.file["depth"]
            units, per_m = self.pick([(None, 1), ("m", 1), ("cm", 100)])
            ends = (np.asarray(depth[...])[..., None] + [-2, 2]) * per_m
            self._add("depth_bnds", (*depth.dimensions, "nv"), ends, units=units)
            depth.bounds = "depth_bnds"

    def _temperature(self, sizes, attributes):
        units, zero = self.pick([("degC", 0), ("degrees_Celsius", 0), ("K", 273.15)])
        names = list(self.random.permutation(list(sizes)))
        if self.can_be_unlimited:
            names.sort(key=lambda name: name != "time")
        values = zero + self.random.uniform(3, 18, [sizes[name] for name in names])
        dtype = self.pick(
            ["f4", "f8", "i2", "i4", "i1"] + ["u2", "u1"] * (self.file.data_model == "NETCDF4")
        )
        fills = self.pick([[-999.0, 1e20], [np.nan, -9.0], [9.96921e36, 99.0]])
        if dtype[0] != "f":
            low, high = np.iinfo(dtype).min, min(np.iinfo(dtype).max, 60_000)
            is_unsigned = dtype[0] == "i" and dtype != "i4" and self.pick([0, 0, 1])
            low, high = (0, 2 * high + 1) if is_unsigned else (max(low, -60_000), high)
            kind = self.pick([np.float32, np.float64])
            scale = kind(20 / (high - low))
            offset = kind(zero - low * scale)
            values = np.round((values - offset) / scale).astype(np.int64).astype(dtype)
            fills = np.array([high, low + 1]).astype(dtype)
            attributes.update(
                scale_factor=scale, add_offset=offset, _Unsigned="true" if is_unsigned else None
            )
            fills = fills[:1].repeat(2) if is_unsigned else fills
        fill, missing = np.array(fills).astype(dtype)
        declared = self.pick(["fill", "missing", "both"])
        for row, value in enumerate(
            {"fill": [fill], "missing": [missing], "both": [fill, missing]}[declared]
        ):
            values[tuple(row + 1 if name in "xy" else slice(None) for name in names)] = value
        if attributes.get("_Unsigned"):
            declared = "fill"
        self._add(
            "sst",
            names,
            values,
            dtype,
            None if declared == "missing" else fill,
            units=units,
            missing_value=None if declared == "fill" else missing,
            coordinates=" ".join(self.coordinates) or None,
            **attributes,
        )

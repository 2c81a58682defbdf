"""From the rows of an observation table to batches of temperatures with a place and a month."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback
from ...model.species import folded
from ...runs.inputs.gridding import NAMED_CELLS, CellLayout, Observations
from ...space.depth_layers import LAYER_BOUNDARY_M
from ...wording import counted
from ..areas.rectangle_names import parse_rectangle
from ..cf.celsius import CELSIUS, KELVIN, Scale, celsius_scale
from .cells import CellParser
from .chunks import open_rows
from .columns import GOOD_FLAGS, find_columns, looks_like_header
from .row_stream import RowStream
from .totals import without_totals

_STATION_ROLES = ("lon", "lat", "rectangle", "date", "year", "month", "day", "seabed")
_DATRAS_MISSING = -9
_DEEPEST_SEA_M = 11_000
# A pressure sensor at the surface may read this far either side of 0.
_ABOVE_WATER_M = 3


class ObservationReader:
    def __init__(
        self, source: str | RowStream, chosen: Mapping[str, str], feedback: Feedback
    ) -> None:
        self.rows = (
            source
            if isinstance(source, RowStream)
            else open_rows(source, lambda row: looks_like_header(row, chosen))
        )
        self.name = self.rows.sample.name
        self.feedback = feedback
        self.columns = find_columns(self.rows.headers, chosen, self.rows.sample)
        self.roles = self.columns.by_role
        self._has_own_stations = "station" in chosen
        self._parse = CellParser(self.rows.sample, self.rows.headers)
        self._left_out: Counter[str] = Counter()
        self._previous_row: pd.DataFrame | None = None
        if any("synthetic" in cell.casefold() for row in self.rows.sample.rows[:3] for cell in row):
            feedback.note_synthetic(self.name)
        used = ", ".join(
            f"{role} '{self.rows.headers[c]}'"
            for role, c in self.roles.items()
            if role not in ("width", "height")
        )
        feedback.info(f"{self.name}: {used}.")
        for column, scheme in self.columns.flags.values():
            if scheme == "UNNAMED":
                feedback.warn(
                    f"In {self.name}, '{self.rows.headers[column]}' does not name its scheme of "
                    "flags.",
                    effect="Rows with 0, 1 or 2 are kept.",
                    remedy="For another scheme, filter the table first.",
                )
        if self.columns.doubtful_depth:
            feedback.warn(
                f"In {self.name}, '{self.columns.doubtful_depth}' could be the seabed's depth or "
                "the sample's.",
                effect="It is taken as the seabed's, and the temperature as from 0-30 m.",
                remedy="If it is the sample's, name it in DEPTH_FIELD.",
            )
        if "depth" not in self.roles and "bottom" not in self.roles:
            feedback.info(
                f"{self.name} has no depth column, so every temperature is taken as from 0-30 m."
            )

    def batches(self, cells: CellLayout) -> Iterator[Observations]:
        for frame, fraction in self.rows.frames(self.columns.used):
            self.feedback.progress(0.9 * fraction)
            rows = self._data_rows(frame)
            self._check_fit(rows, cells)
            yield from self._observations(rows)
        for reason, count in self._left_out.items():
            if count:
                self.feedback.warn(
                    f"{self.name} has {counted(count, 'temperature')} {reason}.",
                    effect="Such values are left out.",
                )

    def _check_fit(self, rows: pd.DataFrame, cells: CellLayout) -> None:
        sizes = [
            np.fmax.reduce(self._numbers(rows, role), initial=0) for role in ("width", "height")
        ]
        width, height = (1.0, 0.5) if "rectangle" in self.roles else sizes
        if width > 1.01 * cells.width or height > 1.01 * cells.height:
            self.feedback.warn(
                f"The cells of {self.name} are larger than the output's.",
                effect="Each fills only the one at its centre.",
                remedy="Choose the cells 'as_input'.",
            )

    def own_cells(self) -> CellLayout:
        """The cells of an input that is already gridded."""
        if "rectangle" in self.roles:
            return NAMED_CELLS["ices_rectangles"]
        seen: dict[str, set[float]] = {
            role: set() for role in ("lon", "lat", "width", "height") if role in self.roles
        }
        for frame, _ in self.rows.frames(self.columns.used):
            self.feedback.check_cancelled()
            rows = self._data_rows(frame)
            for role, values in seen.items():
                found = self._numbers(rows, role)
                values.update(np.unique(found[~np.isnan(found)].round(6)).tolist())
        self._previous_row = None
        width, height = [
            self._spacing(seen[axis], seen.get(size, set()))
            for axis, size in (("lon", "width"), ("lat", "height"))
        ]
        return CellLayout(
            width, height, min(seen["lon"]) - width / 2, min(seen["lat"]) - height / 2
        )

    def _spacing(self, centres: set[float], sizes: set[float]) -> float:
        # Cells cut by a coast are smaller, so the largest is a whole one.
        if max(sizes, default=0) > 0:
            return max(sizes)
        values = np.array(sorted(centres))
        steps = (values - values[0]) / np.diff(values).min() if len(values) > 1 else np.array([0.5])
        if np.abs(steps - steps.round()).max() > 0.05 or np.diff(values).min() < 1e-3:
            raise InputError(
                f"The positions in {self.name} do not form a grid. Choose a cell size."
            )
        return round(float(np.ptp(values) / steps.round()[-1]), 9)

    def _data_rows(self, frame: pd.DataFrame) -> pd.DataFrame:
        """The rows without repeated headers, totals or other records; stations are filled down."""
        if "record_type" in self.roles:
            kinds = frame[self.roles["record_type"]]
            frame = frame[self._parse.mapped(kinds, lambda cell: folded(cell) == "hh", False)]
        value_column = self.roles.get("temperature", self.roles.get("bottom", 0))
        frame = frame[frame[value_column] != self.rows.headers[value_column]]
        labelling = (c for role, c in self.roles.items() if role in _STATION_ROLES)
        frame = without_totals(frame, labelling)
        if len(self.rows.headers) in frame:
            self._check_width(frame, value_column)
        if not self.columns.is_odv or frame.empty:
            return frame
        station = sorted(
            {*self.columns.station, *(c for r, c in self.roles.items() if r in _STATION_ROLES)}
        )
        frame = frame.copy()
        known = pd.concat([self._previous_row, frame[station]])
        is_first_row = ~(known.isna() | (known == "")).all(axis=1).to_numpy()
        known = known.iloc[np.maximum.accumulate(np.where(is_first_row, np.arange(len(known)), 0))]
        self._previous_row = known.iloc[-1:]
        for column in station:
            frame[column] = known[column].to_numpy()[len(known) - len(frame) :]
        return frame

    def _check_width(self, frame: pd.DataFrame, value_column: int) -> None:
        beyond = frame[len(self.rows.headers)]
        too_wide = frame.index[beyond.notna() & (beyond != "") & (frame[value_column] != "")]
        if len(too_wide):
            raise InputError(
                f"{self.name}, line {too_wide[0]} has more cells than the header. A number or "
                "name there probably holds the separator: quote it."
            )

    def _numbers(self, frame: pd.DataFrame, role: str) -> np.ndarray:
        if role not in self.roles:
            return np.full(len(frame), np.nan)
        values = self._parse.numbers(frame[self.roles[role]])
        # A longitude of 9°W is real, so that one is missing only along with its latitude.
        if self.columns.is_datras and role != "lon":
            values[values == _DATRAS_MISSING] = np.nan
        return values

    def _depths_m(self, frame: pd.DataFrame, role: str) -> np.ndarray:
        """Each row's depth.

        All may be negative, but a negative one among positive ones is a gap.
        """
        values = self._numbers(frame, role)
        is_fill = np.isin(np.trunc(values), (-999, -9999, 9999)) | (np.abs(values) > _DEEPEST_SEA_M)
        if np.any(values[~is_fill] > _ABOVE_WATER_M):
            is_fill |= values < -_ABOVE_WATER_M
        return np.where(is_fill, np.nan, np.abs(values))

    def _is_good(self, frame: pd.DataFrame, role: str) -> np.ndarray:
        if role not in self.columns.flags:
            return np.ones(len(frame), dtype=bool)
        column, scheme = self.columns.flags[role]
        return self._parse.mapped(
            frame[column],
            lambda cell: re.sub(r"^b'|'$|\.0$", "", cell.lower()) in GOOD_FLAGS[scheme],
            True,
        )

    def _positions(self, frame: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
        if "rectangle" not in self.roles:
            return self._numbers(frame, "lon"), self._numbers(frame, "lat")

        def centre(cell: str) -> complex:
            box = parse_rectangle(cell)
            if box is None:
                raise ValueError("is not an ICES rectangle, such as 41E8")
            return complex((box.west + box.east) / 2, (box.south + box.north) / 2)

        centres = self._parse.mapped(
            frame[self.roles["rectangle"]], centre, complex(np.nan, np.nan)
        )
        return centres.real, centres.imag

    def _dates(self, frame: pd.DataFrame) -> np.ndarray:
        """Each row's date as the number yyyymmdd, with day 0 where there is none."""
        dates = self._station_dates(frame)
        if "sample_date" not in self.roles:
            return dates
        own = self._parse.dates(frame[self.roles["sample_date"]])
        return np.where(np.isnan(own), dates, own)

    def _station_dates(self, frame: pd.DataFrame) -> np.ndarray:
        if not {"year", "month"} <= set(self.roles):
            return self._parse.dates(frame[self.roles["date"]])
        year = self._parse.years(frame[self.roles["year"]])
        month = self._parse.months(frame[self.roles["month"]])
        return year * 10_000 + month * 100 + np.nan_to_num(self._numbers(frame, "day")).clip(0, 31)

    def _scale(self, role: str, values: np.ndarray) -> Scale:
        header = self.rows.headers[self.roles[role]]
        stated = [celsius_scale(unit) for unit in re.findall(r"[\[(](.+?)[\])]", header)]
        scale = next(filter(None, reversed(stated)), None)
        if scale is None and values.size and 270 < np.median(values) < 314:
            self.feedback.warn(
                f"In {self.name}, '{header}' states no unit.",
                effect="It is taken as kelvin, from its values.",
            )
            return KELVIN
        return scale or CELSIUS

    def _observations(self, frame: pd.DataFrame) -> Iterator[Observations]:
        by_role = {
            role: self._numbers(frame, role)
            for role in ("temperature", "bottom")
            if role in self.roles
        }
        has_value = ~np.all([np.isnan(values) for values in by_role.values()], axis=0)
        frame = frame[has_value]
        if frame.empty:
            return
        (lon, lat) = self._positions(frame)
        dates = self._dates(frame)
        off_globe = np.flatnonzero(((np.abs(lat) > 1000) | (np.abs(lon) > 1000)) & ~np.isnan(dates))
        if off_globe.size:
            raise InputError(
                f"{self.name}, {self.rows.sample.row_word} {frame.index[off_globe[0]]}: the "
                "position is not in degrees. Correct it or, if the file is projected, load it as "
                "a layer with its CRS."
            )
        depth_m = self._depths_m(frame, "depth")
        seabed_m = self._depths_m(frame, "seabed")
        names = {str(c): self._parse.mapped(frame[c], hash, 0) for c in self.columns.station}
        place = {} if self._has_own_stations else {"lon": lon, "lat": lat}
        station = pd.util.hash_pandas_object(
            pd.DataFrame({**names, **place, "date": dates}), index=False
        ).to_numpy()
        is_good_row = np.ones(len(frame), dtype=bool)
        for role in set(self.columns.flags) - set(by_role):
            is_good_row &= self._is_good(frame, role)
        for role, values in by_role.items():
            values = values[has_value]
            kept = ~np.isnan(values)
            faults = {
                "flagged as doubtful or bad": ~(self._is_good(frame, role) & is_good_row),
                "with no position, or no date with a month": np.isnan(lon + lat + dates),
                "with no depth": np.isnan(depth_m)
                & (role == "temperature" and "depth" in self.roles),
            }
            for reason, is_faulty in faults.items():
                self._left_out[reason] += int(np.sum(kept & is_faulty))
                kept &= ~is_faulty
            scale = self._scale(role, values[kept])
            # A bottom temperature from shallow water belongs to the upper layer.
            is_deep = (
                depth_m > LAYER_BOUNDARY_M
                if role == "temperature"
                else ~(seabed_m <= LAYER_BOUNDARY_M)
            )
            year, month = np.divmod(dates[kept].astype(np.int64) // 100, 100)
            yield Observations(
                lon[kept],
                lat[kept],
                year * 12 + month - 1,
                values[kept] * scale.factor + scale.offset_c,
                is_deep[kept],
                station[kept],
                seabed_m[kept],
            )

"""Prints how often the intervals of `sites` hold the shares that unseen surveys give.

Usage: .venv/bin/python scripts/compare_sites.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Iterator, Mapping
from datetime import timedelta
from pathlib import Path
from typing import Any

import make_survey_maps as builtin
import numpy as np
import pandas as pd
import qgis_session
from compare_surveys import MAIN, write_bands
from compare_year_classes import fitted_without, read_catches
from comparing import print_table, run_for_table

from prerecruit.core.builtin.subarea import subarea_4
from prerecruit.core.feedback import Feedback
from prerecruit.core.formats.ogr_shapes import OgrOverlay
from prerecruit.core.runs.summaries.zonal import rectangle_zones
from prerecruit.core.runs.surveys.observed_stages import ObservedStage, observed_stages
from prerecruit.core.space.coverage import area_m2
from prerecruit.core.space.rectangles import rectangle_bounds, rectangle_names

# It has no survey of its own in any fit that is tested here.
YEAR_CLASS = 1998
# Divisions 4.c, 4.b and 4.a meet at these latitudes.
DIVISION_EDGES_DEG = (53.5, 57.5)
SIZES = ("Divisions", "Blocks of 16 rectangles", "Single rectangles")
RECTANGLES = {zone.name: zone.shape for zone in rectangle_zones(subarea_4(), OgrOverlay())}
AREAS_M2 = pd.Series({name: area_m2(shape) for name, shape in RECTANGLES.items()})


def zones_of(rectangle: str) -> dict[str, str]:
    """By size, the zone that holds that rectangle."""
    west, south, _, _ = rectangle_bounds(rectangle) or (0, 0, 0, 0)
    division = f"division {np.digitize(south, DIVISION_EDGES_DEG)}"
    return dict(zip(SIZES, (division, f"block {west // 4:g} {south // 2:g}", rectangle)))


def write_zones(path: Path, rows: list[tuple[str, str]]) -> Path:
    """Each row is a zone's name, and a rectangle that is part of it."""
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": RECTANGLES[own].to_geojson()}
        for name, own in rows
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def catch_rates(stage: ObservedStage) -> pd.DataFrame:
    """(year, rectangle), in times each year's mean. NaN is unfished."""
    hauls = stage.hauls
    names = np.array(rectangle_names(hauls["lon"].to_numpy(), hauls["lat"].to_numpy()))
    rates = hauls.groupby([hauls["year"], names])["rate"].mean().unstack()
    rates = rates.reindex(columns=list(RECTANGLES))
    return rates.div(rates.mean(axis=1), axis=0)


def interval_scores(low: Any, high: Any, share: Any) -> tuple[float, float]:
    """The share of zones that are held; and the sum of widths, plus 20 times the misses."""
    miss = np.maximum(low - share, 0) + np.maximum(share - high, 0)
    return float(np.mean(miss < 1e-9)), float(np.sum(high - low + 20 * miss))


def scores(
    data: Path, stage: ObservedStage, year: int, placing: Mapping[str, Any], folder: Path
) -> Iterator[list[Any]]:
    """Of one year's survey. The plain range is that of the other years of the long-term fit."""
    rates = catch_rates(stage)
    fished = list(rates.loc[year].dropna().index)
    others = rates.loc[[own for own in builtin.YEARS if own != year]]
    # Another year's unfished rectangles take the mean of the years.
    others = others.fillna(others.mean()).fillna(0)
    amounts = pd.concat([rates.loc[[year]], others])[fished] * AREAS_M2[fished]
    shares = amounts.div(amounts.sum(axis=1), axis=0).T
    zones = pd.DataFrame(map(zones_of, fished), index=fished)
    rows = [(name, rectangle) for (rectangle, _), name in zones.stack().items()]
    month = (stage.species.hatch_date(YEAR_CLASS) + timedelta(stage.age_days or 0)).month
    fished_sea = write_zones(folder / "fished.geojson", [("", own) for own in fished])
    for whole, region in (("Fished sea", fished_sea), ("Subarea 4", None)):
        given = {
            "TEMPERATURE": data / "ocean/grids/ahoi_temp_0-10m_monthly_1990-2014.nc",
            "ASSESSMENT": data / "assessments/north_sea_assessments.csv",
            "SPECIES": stage.species.key,
            "FIRST_YEAR": YEAR_CLASS,
            "LAST_YEAR": YEAR_CLASS,
            "DISTRIBUTION": "surveys",
            "REGION": region,
            "ZONES": write_zones(folder / "zones.geojson", rows),
            "OUTPUT": None,
        }
        table = run_for_table("sites", "OUTPUT_MONTHS", **{**given, **placing})
        ours = table[table["month"] == month].set_index("zone").dropna(subset=["share_low"])
        for size in SIZES:
            by_zone = shares.groupby(zones[size]).sum()
            known = by_zone[by_zone.index.isin(ours.index)]
            seen, plain = known.iloc[:, 0], known.iloc[:, 1:]
            ends = ours.loc[known.index]
            yield [
                whole,
                size,
                f"{stage.species.key}, {stage.name}",
                len(known) / len(by_zone),
                *interval_scores(ends["share_low"], ends["share_high"], seen),
                *interval_scores(plain.min(axis=1), plain.max(axis=1), seen),
            ]


def left_out_years(data: Path, folder: Path) -> Iterator[list[Any]]:
    """Each year of the long-term fit, against a fit of the others."""
    catches = read_catches(data)
    stages = [
        own for own in observed_stages(catches, Feedback()) if (own.species.key, own.name) in MAIN
    ]
    for year in builtin.YEARS:
        sea, fitted = fitted_without(data, catches, lambda hauls, own=year: hauls["year"] == own)
        write_bands(sea, fitted, folder / "own.tif")
        for stage in stages:
            yield from scores(data, stage, year, {"NURSERY": folder / "own.tif"}, folder)


def later_winters(data: Path, folder: Path, **given: Any) -> Iterator[list[Any]]:
    """The built-in surfaces, against the winters after their fit."""
    for stage in builtin.winter_series(data):
        # Haddock have recruited by their first winter.
        placing = {"STAGE": "first_year", **given}
        for year in sorted(set(stage.hauls["year"])):
            if year > builtin.YEARS[-1]:
                yield from scores(data, stage, year, placing, folder)


def print_coverage(title: str, rows: Iterator[list[Any]]) -> None:
    columns = ["whole", "size", "stage", "known", "held", "score", "plain_held", "plain_score"]
    by_stage = pd.DataFrame(rows, columns=columns).groupby(columns[:3], sort=False).mean()
    by_stage["ratio"] = by_stage["score"] / by_stage["plain_score"]
    print_table(
        title,
        [
            "Share of",
            "Zones",
            "With an interval",
            "Held",
            "By stage",
            "Score",
            "Plain range: held",
            "Its score",
            "Score ratio by stage",
        ],
        [
            [
                *names,
                f"{own['known'].mean():.0%}",
                f"{own['held'].mean():.0%}",
                f"{own['held'].min():.0%}-{own['held'].max():.0%}",
                f"{own['score'].mean():.2f}",
                f"{own['plain_held'].mean():.0%}",
                f"{own['plain_score'].mean():.2f}",
                f"{own['ratio'].min():.2f}-{own['ratio'].max():.2f}",
            ]
            for names, own in by_stage.groupby(columns[:2], sort=False)
        ],
    )
    missed = by_stage[(by_stage["held"] < 0.8) | (by_stage["ratio"] > 1)]
    print_table(
        "Of those, the stages that miss",
        ["Share of", "Zones", "Stage", "Held", "Score ratio"],
        [[*names, f"{own['held']:.0%}", f"{own['ratio']:.2f}"] for names, own in missed.iterrows()],
    )


def main(data: Path) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    with tempfile.TemporaryDirectory() as folder:
        print_coverage("Later winters", later_winters(data, Path(folder)))
        by_year = later_winters(
            data,
            Path(folder),
            ASSESSMENT=data / "assessments/recent_at_age.csv",
            FIRST_YEAR=builtin.YEARS[0],
            LAST_YEAR=builtin.YEARS[-2],
            DISTRIBUTION="surveys_by_year",
        )
        print_coverage("Later winters, in the range for any one year of 2004-2011", by_year)
        print_coverage("Each year of 2004-2012 left out", left_out_years(data, Path(folder)))
    qgis_session.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute() if sys.argv[1:] else qgis_session.ROOT.parent / "shared/data")

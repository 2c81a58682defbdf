"""Prints our figures beside those of Heath (2007), from the real data.

Usage: .venv/bin/python scripts/compare_heath.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import qgis_session
from comparing import print_table, published, run_for_table

PAPER = published("heath_2007").set_index("name")
SPECIES = list(PAPER.index[:10])
YEARS: dict[str, Any] = {"FIRST_YEAR": 1983, "LAST_YEAR": 2000}


def growth(assessment: Path) -> None:
    fits = run_for_table("fitgrowth", ASSESSMENT=assessment).set_index("species")
    rows = [
        [
            key,
            f"{fit.linf_cm:.1f}",
            PAPER.linf_cm[key],
            f"{fit.k_per_year:.3f}",
            PAPER.k_per_year[key],
            f"{fit.adjusted_r2:.3f}",
            PAPER.r2[key],
        ]
        for key, fit in fits.iterrows()
    ]
    print_table(
        "Growth (Table 4)",
        ["Species", "L∞ (cm)", "Paper", "k (per year)", "Paper", "Corrected r²", "Paper"],
        rows,
    )


def shares(inputs: dict[str, Any]) -> None:
    ours = run_for_table("cohort", "OUTPUT_SHARES", **inputs, **YEARS).set_index("name")
    rows = []
    within = {"prerecruit": 0, "first_year": 0}
    for name, paper in PAPER.iterrows():
        row = [name]
        for stage in within:
            share = ours[f"{stage}_share"][name]
            theirs = paper[f"{stage}_share"]
            sd = paper[f"{stage}_share_sd"]
            is_close = bool(sd) and abs(share - float(theirs)) <= float(sd)
            within[stage] += is_close
            row += [
                f"{share:.3f}" + (" (miss)" if sd and not is_close else ""),
                f"{theirs} ± {sd}" if sd else theirs,
            ]
        rows.append(row)
    print_table(
        "Shares of all food, 1983-2000 (Tables 5 and 6)",
        ["Species or guild", "Prerecruits", "Table 5", "First year", "Table 6"],
        rows,
    )
    print(
        f"\nWithin one s.d.: {within['prerecruit']} of 10 in Table 5, and {within['first_year']} "
        "of 10 in Table 6."
    )


def eggs(inputs: dict[str, Any]) -> None:
    table = run_for_table("cohort", **inputs, LAST_YEAR=1999)
    by_species = table[table.year >= 1973].groupby("species", sort=False)
    rows = [
        [
            key,
            f"{years.egg_days.mean():.1f}",
            f"{years.egg_days.min():.1f}-{years.egg_days.max():.1f}",
            PAPER.egg_days[key],
            f"{years.egg_mortality.min():.2f}-{years.egg_mortality.max():.2f}",
            PAPER.egg_mortality[key],
        ]
        for key, years in by_species
    ]
    print_table(
        "Eggs, 1973-1999",
        ["Species", "Mean days", "Range", "Paper's mean", "Mortality (per day)", "Paper"],
        rows,
    )
    mean_range = (by_species.egg_days.max() - by_species.egg_days.min()).mean()
    print(
        f"\nThe range of egg time averages {mean_range:.1f} days over the species; the paper "
        "gives 7."
    )


def daily_food(inputs: dict[str, Any]) -> None:
    table = run_for_table("cohort", "OUTPUT_DAILY", **inputs, **YEARS)
    mean_t = table.pivot_table("food_t", "day", "species")
    peaks = {key: mean_t[key].idxmax() for key in SPECIES}
    early = ", ".join(f"{key} (day {day})" for key, day in peaks.items() if day < mean_t.index[-1])
    print(
        "\n### The course of daily food, mean of 1983-2000\n\n"
        f"Herring's is lowest on day {mean_t.herring.idxmin()}; the paper gives day 10.\n"
        f"It is highest before day 455 for {early}.\n"
        "The paper names Norway pout, sandeel, whiting and plaice."
    )


def prey_split(inputs: dict[str, Any]) -> None:
    """Table 8 is of all fish, so only the shares can be compared."""
    carbon = pd.read_csv(qgis_session.ROOT / "resources/guilds.csv", index_col="guild")
    table = run_for_table("cohort", **inputs, FIRST_YEAR=1990, LAST_YEAR=1999)
    paper = published("heath_2007_prey").set_index("prey").gc_m2_1990s.astype(float)
    tonnes = table[[f"{prey}_t" for prey in paper.index]]
    ours = tonnes.mul(table.guild.map(carbon.carbon_per_wet_weight), axis=0).sum()
    rows = zip(paper.index, *((f"{s:.1%}" for s in food / food.sum()) for food in (ours, paper)))
    print_table("The split among prey, 1990-1999 (Table 8)", ["Prey", "Ours", "Paper"], rows)


def may_rate(inputs: dict[str, Any]) -> None:
    rows = []
    for prey in ("all", "mesozooplankton"):
        cells = run_for_table(
            "consumption",
            "OUTPUT_CELLS",
            **inputs,
            **YEARS,
            PERIOD="month",
            PREY=prey,
            DISTRIBUTION="surveys",
        )
        may = cells[cells.start.str.contains("-05-") & cells.complete.astype(bool)]
        rate = may.total * 1000 / 31
        by_year = (rate * may.area_km2).groupby(may.start).sum() / may.groupby(
            "start"
        ).area_km2.sum()
        by_cell = rate.groupby(may.cell).mean()
        ranges = (f"{values.min():.1f}-{values.max():.1f}" for values in (by_year, by_cell))
        rows.append([prey, f"{by_year.mean():.1f}", *ranges])
    headers = ["Prey", "Mean", "Range of years", "Range of 1° cells"]
    print_table("Food in May, in mgC per m² a day (field studies: 5-50)", headers, rows)


def fixed_eggs(inputs: dict[str, Any]) -> None:
    def change(**given: Any) -> tuple[pd.DataFrame, pd.Series, float]:
        base = run_for_table("cohort", **inputs, **YEARS, **given)
        fixed = run_for_table(
            "cohort", **inputs, **YEARS, **given, FIXED_EGG_DAYS=10, FIXED_EGG_MORTALITY=0.225
        )
        before, after = (table.groupby("species").prerecruit_gc_m2.sum() for table in (base, fixed))
        return base, after / before - 1, after.sum() / before.sum() - 1

    base, by_species, _ = change()
    losses = (base.egg_days * base.egg_mortality).groupby(base.species).mean()
    shares = base.groupby("species").prerecruit_gc_m2.sum() / base.prerecruit_gc_m2.sum()
    print_table(
        "Eggs fixed at a loss of 2.25",
        ["Species", "Own egg loss", "Share of the food", "Change in its food"],
        [
            [key, f"{losses[key]:.2f}", f"{shares[key]:.0%}", f"{by_species[key]:+.1%}"]
            for key in SPECIES
        ],
    )
    units = ("dry_ug", "wet_ug", "dry_mg", "wet_mg", "dry_g", "wet_g")
    changes = (f"{unit} {change(MORTALITY_WEIGHT_UNIT=unit)[2]:+.1%}" for unit in units)
    print(f"\nThe total's change by unit of weight: {', '.join(changes)}.")


def totals(inputs: dict[str, Any]) -> None:
    def total(**changes: Any) -> float:
        return (
            run_for_table("cohort", **inputs, **YEARS, **changes)
            .groupby("year")
            .prerecruit_gc_m2.sum()
            .mean()
        )

    base = total()
    variants = {
        "Eggs fixed at 10 days and 0.225 per day (paper: 14-15% lower)": total(
            FIXED_EGG_DAYS=10, FIXED_EGG_MORTALITY=0.225
        ),
        "Mortality law of Peterson and Wroblewski": total(MORTALITY_LAW="peterson_wroblewski"),
        "2 °C warmer": total(TEMPERATURE_OFFSET=2),
    }
    rows = [[name, f"{value:.3f}", f"{value / base - 1:+.1%}"] for name, value in variants.items()]
    print_table(
        "Ten-species total, 1983-2000, before any landings share",
        ["Run", "gC/m² a year", "Change"],
        [["Default", f"{base:.3f}", ""], *rows],
    )


def summary_method(inputs: dict[str, Any], data: Path, scratch: Path) -> None:
    """The full assessment, cut down to SSB and recruits; and the separate ICES summary table."""
    full = pd.read_csv(inputs["ASSESSMENT"])
    ssb_t = (
        (full.numbers_thousands * full.weight_kg * full.maturity)
        .groupby([full.species, full.year])
        .sum()
    )

    def food(recruit_ages: pd.Series | None, assessment: Path = scratch) -> pd.DataFrame:
        if recruit_ages is not None:
            recruits = full[full.age == full.species.map(recruit_ages)].set_index(
                ["species", "year"]
            )
            columns = {
                "ssb_t": ssb_t,
                "recruits_thousands": recruits.numbers_thousands,
                "recruit_age": recruits.age,
            }
            pd.DataFrame(columns).dropna().to_csv(assessment)
        table = run_for_table(
            "cohort", **{**inputs, "ASSESSMENT": assessment}, FIRST_YEAR=1984, LAST_YEAR=2000
        )
        return table.pivot(index="year", columns="species", values="prerecruit_gc_m2")

    youngest = full.groupby("species").age.min()
    base = food(None, inputs["ASSESSMENT"])
    same = food(youngest)
    ices = food(None, data / "assessments/native/sag_csv_2019/SAG_summary.csv")
    for table in (base, same, ices):
        table["all"] = table.sum(axis=1)
    rows = [
        [
            key,
            f"{same[key].mean() / base[key].mean():.2f}",
            f"{(same[key] / base[key]).min():.2f}-{(same[key] / base[key]).max():.2f}",
            f"{ices[key].mean() / base[key].mean():.2f}",
        ]
        for key in (*SPECIES, "all")
    ]
    print_table(
        "Summary method over the full method, 1984-2000",
        ["Species", "Same data", "Range of years", "ICES 2019 summaries"],
        rows,
    )


def main(data: Path) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    inputs = {
        "TEMPERATURE": data / "ocean/grids/cobe2_sst_monthly_1950-2009.nc",
        "BOTTOM_TEMPERATURE": data / "ocean/grids/woa_subset_temp_3d_monthly_climatology.nc",
        "ASSESSMENT": data / "assessments/north_sea_assessments.csv",
    }
    print(
        "Upper layer: COBE-SST2. Deep layer: the World Ocean Atlas monthly climatology, 30 m to "
        "the seabed."
    )
    growth(inputs["ASSESSMENT"])
    shares(inputs)
    eggs(inputs)
    daily_food(inputs)
    prey_split(inputs)
    may_rate(inputs)
    totals(inputs)
    fixed_eggs(inputs)
    with tempfile.TemporaryDirectory() as folder:
        summary_method(inputs, data, Path(folder) / "summary.csv")
    qgis_session.finish()


if __name__ == "__main__":
    main(
        Path(sys.argv[1]).absolute()
        if len(sys.argv) > 1
        else qgis_session.ROOT.parent / "shared" / "data"
    )

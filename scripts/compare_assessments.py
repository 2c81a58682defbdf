"""Prints how far results depend on the assessment, and on the age at which it counts recruits.

Usage: .venv/bin/python scripts/compare_assessments.py [DATA_FOLDER]     (default: ../shared/data)
"""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd
import qgis_session
from comparing import print_table, published, run_for_table

OLD = "old"
_COLUMNS = ["species", "year", "age", "numbers_thousands", "weight_kg", "maturity"]
_PAPERS_YEARS = range(1983, 2001)
# The species, the run, the age at which it is made to count recruits, and whether that run set the
# default mortality.
CARRIED = (
    ("whiting", "BIM", 0, True),
    ("whiting", "icesdata", 0, False),
    ("sole", "SS3_2024", 0, True),
    ("mackerel", "icesdata", 0, True),
    ("mackerel", "icesdata", 2, True),
    ("mackerel", OLD, 2, False),
    ("saithe", OLD, 3, True),
)


class Runs:
    """Every run of every species. All are at one climatology, so only the assessment differs."""

    def __init__(self, data: Path) -> None:
        folder = data / "assessments"
        self._temperature = data / "ocean/grids/woa_subset_temp_3d_monthly_climatology.nc"
        self.newest = pd.read_csv(folder / "recent_at_age.csv").query("species != 'sprat'")
        old = pd.read_csv(folder / "north_sea_assessments.csv").assign(run=OLD, stock="")
        rivals = pd.read_csv(folder / "rival_runs_at_age.csv").query("species != 'sprat'")
        pout = self.newest.query("species == 'norway_pout'")
        self.by_run = dict(list(pd.concat([old, rivals, pout]).groupby(["species", "run"])))

    def cohorts(self, table: pd.DataFrame, **more: Any) -> pd.DataFrame:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "stock.csv"
            table.to_csv(path, index=False)
            given = {"TEMPERATURE": self._temperature, "ASSESSMENT": path, **more}
            return run_for_table("cohort", **given, DISTRIBUTION="uniform").set_index("year")

    def by_age(self, key: str, run: str) -> pd.DataFrame:
        """Without its mortality, which most users' tables lack."""
        return self.by_run[key, run][[*_COLUMNS, "stock"]]

    def summary(self, key: str, run: str, age: int) -> pd.DataFrame:
        table = self.by_age(key, run)
        ssb_t = (table.numbers_thousands * table.weight_kg * table.maturity).groupby(table.year)
        recruits = table[table.age == age].groupby("year").numbers_thousands.sum()
        columns = {"ssb_t": ssb_t.sum(), "recruits_thousands": recruits, "recruit_age": age}
        return pd.DataFrame(columns).dropna().assign(species=key).reset_index()

    def over_full(self, key: str, run: str, table: pd.DataFrame) -> float:
        """The table's mean food over that of the whole run, in their last ten common years."""
        both = pd.concat(
            [self.cohorts(own).prerecruit_t for own in (table, self.by_age(key, run))], axis=1
        )
        ours, full = both.dropna().sort_index().tail(10).mean()
        return float(ours / full)


def carried(runs: Runs) -> None:
    rows = []
    for key, run, age, is_source in CARRIED:
        table = runs.by_age(key, run)
        tables = [runs.summary(key, run, age), table[table.age >= age] if age else None]
        ratios = ["" if own is None else f"{runs.over_full(key, run, own):.2f}" for own in tables]
        rows.append([key, run, age, "yes" if is_source else "no", *ratios])
    headers = ["Species", "Run", "Counted at age", "Set the default", "As a summary", "Cut by age"]
    print_table("Carried recruits over the full method", headers, rows)
    saithe = runs.by_age("saithe", OLD).query("age >= 3")
    newest_m = runs.by_run["saithe", "SAM_2025"].query("age == 3").m.mean()
    ratio = runs.over_full("saithe", OLD, saithe.assign(natural_mortality=newest_m))
    print(f"\nSaithe with the newest run's {newest_m:.2f} a year at age 3: {ratio:.2f}.")


def newest_summaries(runs: Runs) -> None:
    """For the stocks whose newest run counts them at the paper's age."""
    ratios = []
    for (key, run), table in runs.newest.groupby(["species", "run"]):
        if key not in {own[0] for own in CARRIED} and (key, run) in runs.by_run:
            summary = runs.summary(key, run, table.age.min())
            ratios.append(f"{key} {runs.over_full(key, run, summary):.2f}")
    print(f"\nThe other newest runs as summaries: {', '.join(ratios)}.")


def spread_and_shares(runs: Runs) -> None:
    paper = published("heath_2007").set_index("name")
    spread = []
    shares = []
    for key in paper.index[:10]:
        names = [run for species, run in runs.by_run if species == key]
        tables = {run: runs.cohorts(runs.by_age(key, run)) for run in names}
        food = pd.DataFrame({run: own.prerecruit_t for run, own in tables.items()})
        food = food[food.index.isin(_PAPERS_YEARS)].dropna()
        ratios = (food.mean() / food[OLD].mean()).drop(OLD)
        years = f"{food.index.min()}-{food.index.max()}"
        spread.append([key, years, ", ".join(f"{own:.2f} ({run})" for run, own in ratios.items())])
        theirs, sd = (float(paper[f"prerecruit_share{end}"][key]) for end in ("", "_sd"))
        cells = []
        for run in ratios.index:
            share = tables[run].prerecruit_share.reindex(_PAPERS_YEARS).mean()
            if share > 0:
                cells.append(f"{share:.3f} ({run}{', miss' * bool(abs(share - theirs) > sd)})")
        shares.append([key, ", ".join(cells) or "no post-recruit food", f"{theirs:.3f} ± {sd:.3f}"])
    print_table("Food by each run, over that by the old one", ["Species", "Years", "Runs"], spread)
    print_table("Table 5 on the later runs", ["Species", "Prerecruit share", "Table 5"], shares)


def main(data: Path) -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    runs = Runs(data)
    carried(runs)
    newest_summaries(runs)
    spread_and_shares(runs)
    qgis_session.finish()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else qgis_session.ROOT.parent / "shared" / "data")

"""Prints Table 3 of Cowan, Houde and Rose (1996) beside ours. It needs no data.

Usage: .venv/bin/python scripts/compare_cowan.py
"""

from __future__ import annotations

import math

import qgis_session
from comparing import print_table, published, run_for_table

RUNS = 200
# Each column's heading, and its decimals.
COLUMNS = {
    "survival_pct": ("Survival (%)", 1),
    "threshold_day": ("Day of threshold", 0),
    "mortality_before_threshold_pct": ("Mortality before it (%)", 0),
    "survivor_length_mm": ("Survivors (mm)", 2),
    "survivor_growth_mm_d": ("Their growth", 2),
    "dead_length_mm": ("Dead (mm)", 2),
    "dead_growth_mm_d": ("Their growth", 2),
    "final_length_ratio": ("Length ratio", 2),
}


def main() -> None:
    qgis_session.start_qgis()
    qgis_session.load_plugin()
    rows = []
    gaps = []
    for _, paper in published("cowan_1996").iterrows():
        growth = {"GROWTH_MEAN": float(paper.growth_mean), "GROWTH_SD": float(paper.growth_sd)}
        ours = run_for_table(
            "predationexperiment", "OUTPUT_SUMMARY", PREDATOR=paper.predator, RUNS=RUNS, **growth
        ).iloc[0]
        cells = [
            f"{'–' if math.isnan(ours[name]) else f'{ours[name]:.{places}f}'} / {paper[name]}"
            for name, (_, places) in COLUMNS.items()
        ]
        rows.append([paper.predator, f"{paper.growth_mean} ({paper.growth_sd})", *cells])
        gaps.append(abs(ours.survival_pct - float(paper.survival_pct.replace("<1", "0.5"))))
    headers = ["Predator", "Growth (s.d.)", *(heading for heading, _ in COLUMNS.values())]
    print_table(f"Table 3: ours ({RUNS} runs, seed 1) / the paper's", headers, rows)
    print(
        f"\nSurvivals within 5 points of the paper: {sum(round(gap) <= 5 for gap in gaps)} of "
        f"{len(gaps)} (the largest such gap is {max(gap for gap in gaps if round(gap) <= 5):.1f})."
    )
    qgis_session.finish()


if __name__ == "__main__":
    main()

"""The whole of `sites`: each zone's food, eggs and findings, for the toolbox and the API."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...facts import OWN_SHARE, Facts, Placed
from ...model import diet
from ...wording import sentences
from ..food.food_maps import ConsumptionRun
from ..summaries.zonal import ZonalSums
from . import site_statements
from .site_eggs import SiteEggs
from .site_facts import Site
from .site_food import ALL, site_food
from .site_tables import SiteTables
from .zone_feeding import MONTHS, ZoneFeeding

# A zone that is one cell of a projected grid may measure a little less than it.
_LEAST_OF_CELL = 0.9


class SiteAnswers:
    """Each zone's answers. Creating them runs the cohorts, over `progress_share` of the bar."""

    def __init__(self, run: ConsumptionRun, zones: ZonalSums, progress_share: float = 1.0) -> None:
        self.run = run
        self.zones = zones
        feedback = run.gridded.feedback
        self._feeding = ZoneFeeding(run, zones)
        eggs = SiteEggs(self._feeding)
        feedback.stage = (0, 0.4 * progress_share)
        for spawning in self._feeding.spawnings():
            eggs.add(spawning)
        feedback.stage = (0.4 * progress_share, progress_share)
        self._foods = site_food(self._feeding)
        self.tables = SiteTables(self._feeding, self._foods, eggs)
        feedback.stage = (progress_share, 1)
        feedback.info(site_statements.of_eggs(run, run.species))
        for notice in site_statements.notices(self.sites, run):
            feedback.give(notice)

    @cached_property
    def sites(self) -> list[Site]:
        """A Site for each zone, in the order in which the zones were given."""
        zones = self.zones
        sea = self.run.sea
        mapped_m2 = self._feeding.mapped_m2
        wholes = {key: pd.DataFrame(self.tables.whole(key)) for key in self._foods}
        ranks = wholes[ALL]["food_tc"].rank(method="first", ascending=False)
        rows = {key: frame.to_dict("records") for key, frame in wholes.items()}
        month_t, times_mean, is_known = map(self._by_month, ("food_t", "times_mean", "share_known"))
        cell_m2 = np.multiply(sea.grid.cell_size, sea.grid.metres_per_unit()).prod()
        return [
            Site(
                zone,
                zones.shapes[index],
                int(ranks[index]) if mapped_m2[index] else None,
                whole_km2=zones.whole_m2[index] / 1e6,
                sea_km2=zones.sea_m2[index] / 1e6,
                mapped_km2=mapped_m2[index] / 1e6,
                area_share=mapped_m2[index] / sea.region_m2,
                is_finer_than_surveys=self._feeding.is_finer_than_surveys[index],
                is_finer_than_grid=bool(0 < mapped_m2[index] < _LEAST_OF_CELL * cell_m2),
                facts=self._facts(index, rows[ALL][index][OWN_SHARE]),
                rows={key: own[index] for key, own in rows.items()},
                month_t={key: own[:, index] for key, own in month_t.items()},
                month_times_mean={key: own[:, index] for key, own in times_mean.items()},
                month_is_known={key: own[:, index] == 1 for key, own in is_known.items()},
            )
            for index, zone in enumerate(zones.zones)
        ]

    @property
    def ranked(self) -> list[Site]:
        """The sites that hold mapped sea, the one with the most food first."""
        return sorted((site for site in self.sites if site.rank), key=lambda site: site.rank or 0)

    def zone_table(self) -> pd.DataFrame:
        """A row for every zone, with its main figures and its sentences."""
        frame = pd.DataFrame(
            {
                "zone": self.zones.names,
                "rank": pd.array([site.rank for site in self.sites], "Int64"),
                "whole_km2": [site.whole_km2 for site in self.sites],
                "sea_km2": [site.sea_km2 for site in self.sites],
                "area_km2": [site.mapped_km2 for site in self.sites],
                **self.tables.whole(ALL),
                **self.tables.labels,
            }
        )
        said = [site_statements.SiteWords(site, self.run) for site in self.sites]
        frame["note"] = [words.no_answer or note for words, note in zip(said, frame["note"])]
        frame["findings"] = [sentences(*words.findings()) for words in said]
        frame["cautions"] = [sentences(*words.of_its_place(), *words.trust()) for words in said]
        return frame

    def _by_month(self, column: str) -> dict[str, np.ndarray]:
        """A column as (month, zone), by species key and ALL; NaN in a month with no food at all."""
        return {
            key: np.where(
                food.wet_t[:MONTHS, -1:] > 0,
                [self.tables.food(key, month)[column] for month in range(MONTHS)],
                np.nan,
            )
            for key, food in self._foods.items()
        }

    @cached_property
    def _placed_g(self) -> dict[Placed, Any]:
        """By stage, two rows: its carbon in each zone, and the part of that in unsurveyed sea."""
        by_stage: Counter[Placed] = Counter()
        for cohorts in self._feeding.portions.values():
            for cohort, portions in cohorts.items():
                for own in portions:
                    carbon_g = diet.carbon_g(cohort.species, own.food_t)
                    by_stage[own.placed] += carbon_g * np.array([own.share, own.unsurveyed])
        return by_stage

    def _facts(self, index: int, own_share: float) -> Facts:
        amounts = {part: own[:, index] for part, own in self._placed_g.items() if own[0, index] > 0}
        total_g = sum(own[0] for own in amounts.values())
        return Facts(
            placed=tuple(
                replace(part, share=food_g / total_g, unsurveyed_share=unsurveyed_g / food_g)
                for part, (food_g, unsurveyed_g) in amounts.items()
            ),
            is_by_year=self.run.placed.is_by_year,
            own_share=own_share if amounts else None,
        )

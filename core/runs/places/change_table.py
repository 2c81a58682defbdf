"""The whole of `explainchange`: its table and its sentences, for the toolbox and the API."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...feedback import spans
from ...wording import figures, percent, sentences
from ..food.food_maps import ConsumptionRun
from ..intervals.known_shares import reaching
from ..summaries.zonal import ZonalSums
from ..summaries.zone_words import WHOLE_SHARE
from .change_parts import ChangeParts, species_change
from .site_food import ALL, ENDS_PCT
from .site_statements import no_answer, of_cover
from .site_tables import by_zone_table
from .year_spans import TwoSpans
from .zone_feeding import ZoneFeeding

NOT_KNOWN = "not known"
NOT_APPLICABLE = "does not apply"
PART_NAMES = {
    "recruitment": "recruitment",
    "food_per_recruit": "food per recruit",
    "movement": "movement",
    "map_pattern": "other change in the map's pattern",
}
MEANING = (
    "The parts are an accounting of the model's figures, and not causes. Movement counts only "
    "where the year classes' own surveys place that food in both spans, and is a difference "
    "between those years, which may not last. The surveys' error is a wide 90% interval: real "
    "movement often lies within it, and chance alone can exceed it. Any other change in the map's "
    "pattern does not show that fish moved. It comes from a switch of surveys, own surveys that "
    "reach too little of the zone, weak evidence, egg survival or the timing of growth."
)
_SMALL = "It is finer than the surveys can resolve, so its parts are those of the sea around it."


class ChangeTable:
    """The change in the region, and then in each zone. Creating the table runs the cohorts."""

    def __init__(self, run: ConsumptionRun, zones: ZonalSums, wanted: TwoSpans) -> None:
        self.run = run
        self._feeding = feeding = ZoneFeeding(run, zones)
        feedback = feeding.feedback
        self.years = [self._estimated(span) for span in (wanted.baseline, wanted.other)]
        quantity = replace(run.info.quantity, is_by_zone=True)
        self.unit = quantity.unit
        feedback.stage = (0, 0.5)
        for _ in feeding.spawnings():
            feedback.check_cancelled()
        feedback.stage = (0.5, 0.9)
        self._area_m2 = np.append(run.sea.region_m2, feeding.mapped_m2)
        has_sea = np.where(self._area_m2 > 0, 1, np.nan)
        to_unit = has_sea / self._area_m2.clip(1) if quantity.summing == "density" else has_sea
        by_species = {}
        for done, species in enumerate(run.species):
            feedback.progress(done / len(run.species))
            change_t = species_change(feeding, species.key, self.years)
            by_species[species.key] = change_t.times(run.amount(species, 1.0) * to_unit)
        first, *others = by_species.values()
        parts = {**by_species, ALL: sum(others, first)}
        self._notes = self._place_notes()
        names = [run.sea.region.name, *zones.names]
        columns = [
            {"species": key, **self._columns(own, key == ALL and bool(others))}
            for key, own in parts.items()
        ]
        self.frame = by_zone_table(names, columns, np.ones(len(names), bool))
        feedback.info(self._lead())
        feedback.assume(MEANING)
        self._warn_of_unknown_movement()

    def _estimated(self, span: range) -> list[int]:
        """A span's year classes, without any whose recruits are assumed, unless that is all."""
        assumed = {year for _, year in self.run.gridded.assumed}
        return [year for year in span if year not in assumed] or list(span)

    def _place_notes(self) -> list[str]:
        feeding = self._feeding
        zones = feeding.zones
        region = self.run.sea.region.name
        notes = [""]
        for index, zone in enumerate(zones.zones):
            whole_km2 = zones.whole_m2[index] / 1e6
            sea_km2 = zones.sea_m2[index] / 1e6
            mapped_km2 = feeding.mapped_m2[index] / 1e6
            if not mapped_km2:
                notes.append(no_answer(zone, sea_km2, region))
                continue
            is_small = feeding.is_finer_than_surveys[index] and self._has_surveys
            cover = of_cover(whole_km2, sea_km2, mapped_km2, region)
            notes.append(sentences(cover, _SMALL if is_small else ""))
        return notes

    @property
    def _has_surveys(self) -> bool:
        return any(part.grade for part in self._feeding.feedback.facts.placed)

    def _columns(self, parts: ChangeParts, is_sum: bool) -> dict[str, object]:
        is_known = parts.known > 0
        is_part = np.append(False, self._feeding.known.is_part)
        mean = (parts.baseline + parts.other) / 2
        known_share = np.where(is_part, parts.known / np.where(mean > 0, mean, np.nan), np.nan)
        # Verdicts take the region last.
        food, doubtful, unsurveyed = np.roll([mean, parts.doubtful, parts.unsurveyed], -1, axis=1)
        of_shares = ["", *self._feeding.known.verdicts(food, doubtful, unsurveyed, is_sum).notes]
        ends = np.percentile(parts.drawn_movement, ENDS_PCT, axis=0)
        low, high = reaching(ends, parts.movement, is_known)
        return {
            "is_region": (np.arange(len(mean)) == 0).astype(np.int64),
            "baseline_years": spans(self.years[0]),
            "other_years": spans(self.years[1]),
            "baseline": parts.baseline,
            "other": parts.other,
            "change": parts.other - parts.baseline,
            "recruitment": parts.recruitment,
            "food_per_recruit": parts.food_per_recruit,
            "movement": np.where(is_known, parts.movement, np.nan),
            "map_pattern": parts.map_pattern,
            "movement_verdict": list(map(_verdict, is_part, known_share, (low > 0) | (high < 0))),
            "movement_low": low,
            "movement_high": high,
            "movement_known_share": known_share,
            "units": self.unit,
            "area_km2": self._area_m2 / 1e6,
            "note": [
                sentences(note, of_share * bool(area_m2))
                for note, of_share, area_m2 in zip(self._notes, of_shares, self._area_m2)
            ],
        }

    def _lead(self) -> str:
        """The region's change, and its largest part."""
        rows = self.frame[self.frame["is_region"] == 1].set_index("species")
        whole = rows.loc[ALL]
        if not (whole["baseline"] or whole["other"]):
            raise InputError(
                "These species eat none of that prey at that stage, so there is no change to "
                "explain. Choose another PREY or STAGE."
            )
        parts = rows.drop(ALL)[["recruitment", "food_per_recruit"]].stack()
        key, part = parts.abs().idxmax()
        return (
            f"In {self.run.sea.region.name}, food went from {figures(whole['baseline'])} "
            f"({whole['baseline_years']}) to {figures(whole['other'])} {self.unit} "
            f"({whole['other_years']}). The largest part is the {PART_NAMES[part]} of "
            f"{self._feeding.feedback.name(key)}: {signed(parts[key, part])}."
        )

    def _warn_of_unknown_movement(self) -> None:
        shares = self.frame.loc[self.frame["species"] == ALL, "movement_known_share"].dropna()
        if shares.empty or shares.min() >= WHOLE_SHARE:
            return
        ends = dict.fromkeys(percent(1 - share) for share in (shares.max(), shares.min()))
        self._feeding.feedback.caveat(
            f"Movement is not known for {' to '.join(ends)} of a zone's food.",
            effect="The fish may have moved all the same.",
            remedy="The built-in surveys place most in the year classes 2004-2012."
            if self.run.gridded.placing.name == "surveys_by_year"
            else "It needs DISTRIBUTION set to surveys_by_year, or a raster of 'Grounds from "
            "surveys' with BY_YEAR_CLASS.",
        )


def signed(value: float) -> str:
    """As in '+1,200' or '−0.0345'."""
    return f"{'−' if value < 0 else '+' if value else ''}{figures(abs(value))}"


def _verdict(is_part: bool, known_share: float, exceeds_error: bool) -> str:
    if not is_part:
        return NOT_APPLICABLE
    if not known_share > 0:
        return NOT_KNOWN
    verdict = f"{'exceeds' if exceeds_error else 'is within'} the surveys' error"
    if known_share < WHOLE_SHARE:
        verdict += f", for the {percent(known_share)} of the food that they place"
    return verdict

"""Surfaces for all the stages that some surveys observe, each with a grade of evidence."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...errors import InputError
from ...feedback import Feedback, spans
from ...space.rectangles import rectangle_numbers
from ...space.sea import Sea
from ...space.sea_paths import MARGIN_KM, Seabed, SeaPaths
from ...space.smoothing import Smoother
from ...space.stages import Evidence, Stage
from ...wording import counted, in_words
from .drawn_grounds import check_stand_in
from .folds import FoldedFit, smoothing_groups
from .observed_stages import RULES, ObservedStage
from .skill import Rectangles, Skill
from .year_class_fit import YearClassFit, YearClassFitter


@dataclass(frozen=True, eq=False)
class FittedStage:
    key: str
    # Its age and evidence. Its density is in `values`.
    stage: Stage
    # By sea cell, with a mean of 1.
    values: np.ndarray
    is_unsurveyed: np.ndarray
    # Its row of the table of skill.
    row: dict[str, object]
    year_classes: YearClassFit | None = None


def grade(
    skills: dict[str, Skill],
    catches: int,
    unsurveyed: float,
    stage: ObservedStage,
    is_poor_stand_in: bool = False,
) -> str:
    """The grade of a stage's evidence, by the rules in docs/surveys.md."""
    is_at_best_weak = is_poor_stand_in or bool(stage.caveat)
    rank, overlap = skills["surface"]
    if np.isnan(rank):
        return "weak" if is_at_best_weak else "untested"
    if rank <= 0 or overlap <= skills["uniform"].overlap:
        return "none"
    allowed = () if is_at_best_weak else ("fair",) if stage.stand_in else ("good", "fair")
    for name in allowed:
        if (
            rank >= RULES[f"{name}_rank"]
            and catches >= RULES[f"{name}_catches"]
            and unsurveyed < RULES[f"{name}_unsurveyed"]
        ):
            return name
    return "weak"


def fit_stages(
    stages: list[ObservedStage],
    sea: Sea,
    seabed: Seabed | None,
    feedback: Feedback,
    by_year_class: bool = False,
    other_years: Sequence[ObservedStage] = (),
) -> list[FittedStage]:
    """Fits a surface to each stage. `sea` is on the region's working grid.

    `other_years` adds year classes to the stages of the same names, and leaves their surfaces
    alone.
    """
    if not stages:
        raise InputError(
            "The surveys show no eggs, larvae, young fish or spawning adults of these species; "
            "the log says why. Add more years, or choose other SPECIES."
        )
    points = pd.concat(stage.hauls[["lon", "lat"]] for stage in stages).drop_duplicates()
    lon, lat = points.to_numpy().T
    paths = SeaPaths(sea, seabed, lon, lat, feedback.check_cancelled)
    rectangles = Rectangles(sea)
    stages = _at_sites(stages, paths, feedback)
    fits = [FoldedFit(stage.hauls, paths, rectangles) for stage in stages]
    smoother = Smoother(paths)
    groups = smoothing_groups(has_depth=seabed is not None)
    for done, smoothings in enumerate(groups):
        for fit in fits:
            feedback.progress(0.5 + 0.3 * done / len(groups))
            fit.smooth(smoother, smoothings)
    fitted = [_fitted(stage, fit, paths, feedback) for stage, fit in zip(stages, fits)]
    if not by_year_class:
        return fitted
    fitter = YearClassFitter(rectangles, feedback)
    for index, (stage, fit) in enumerate(zip(stages, fits)):
        feedback.progress(0.8 + 0.15 * index / len(stages))
        if stage.is_pooled or not fit.years.any():
            continue
        more = [
            own.hauls
            for own in other_years
            if (own.species, own.name) == (stage.species, stage.name)
        ]
        hauls = pd.concat([fit.scaled.hauls, *(own[~own["year"].isin(fit.years)] for own in more)])
        long_term = rectangles.means(fitted[index].values)
        # Years that disagree get an even long-term surface, and may still each have a pattern.
        unseen = {} if fitted[index].row["grade"] == "none" else fit.without_each_year()
        found = fitter.fit(stage, hauls, long_term, unseen, len(fit.years))
        fitted[index] = _with_year_classes(fitted[index], found, feedback)
    return fitted


def _with_year_classes(band: FittedStage, found: YearClassFit, feedback: Feedback) -> FittedStage:
    subject = f"For {band.key}, {band.row['stage']}"
    if found.anomalies:
        feedback.info(
            f"{subject}, these year classes have their own surface: {spans(found.anomalies)}."
        )
    elif np.isnan(found.skill.overlap):
        feedback.info(
            f"{subject}, no year has catches in enough rectangles for a surface of its own."
        )
    else:
        feedback.info(
            f"{subject}, the year classes' own surfaces predict left-out rectangles no better than "
            "the long-term one, which they keep."
        )
    skills = {"year_class": found.skill, "long_term": found.long_term_skill}
    row = {
        "year_classes": spans(found.anomalies),
        **{
            f"{name}_{measure}": value
            for name, skill in skills.items()
            for measure, value in skill._asdict().items()
        },
        "anomaly_variance": found.variance,
        "year_variance": found.doubt.variance,
    }
    return replace(band, row={**band.row, **row}, year_classes=found)


def _at_sites(
    stages: list[ObservedStage], paths: SeaPaths, feedback: Feedback
) -> list[ObservedStage]:
    """The stages with a catch in the region, without the hauls that are too far away."""
    region = paths.sea.region
    kept = []
    most_away = 0
    for stage in stages:
        sites = paths.site_at(stage.hauls["lon"].to_numpy(), stage.hauls["lat"].to_numpy())
        most_away = max(most_away, int((sites < 0).sum()))
        hauls = stage.hauls.assign(site=sites)[sites >= 0]
        if (paths.sites[hauls["site"][hauls["rate"] > 0]] < len(paths.sea.cells)).any():
            kept.append(replace(stage, hauls=hauls))
        else:
            feedback.warn(
                f"Of {feedback.name(stage.species.key)}, {stage.name}, none was caught in "
                f"{region.name}.",
                effect="That stage gets no surface.",
            )
    if not kept:
        raise InputError(
            f"No haul with a catch lies in {region.name} ({region.shape.bounds}). Check that the "
            "positions are in degrees, or give the REGION that the survey covers."
        )
    if most_away:
        feedback.warn(
            f"Left out: {counted(most_away, 'haul')} far inland, or over {MARGIN_KM:.0f} km "
            f"beyond {region.name}."
        )
    return kept


def _unsurveyed(hauls: pd.DataFrame, paths: SeaPaths) -> np.ndarray:
    sea = paths.sea
    is_near = paths.neighbours(RULES["surveyed_km"], RULES["like_depth_factor"])
    is_surveyed = is_near[np.unique(hauls["site"]), : len(sea.cells)].any(axis=0)
    whole = hauls[~hauls["is_point"]]
    is_listed = np.isin(
        rectangle_numbers(*map(sea.gather, sea.grid.centres_lonlat())),
        rectangle_numbers(whole["lon"].to_numpy(), whole["lat"].to_numpy()),
    )
    return ~(is_surveyed | is_listed)


def _outside_share(by_place: np.ndarray, hauls: pd.DataFrame, paths: SeaPaths) -> float:
    """The share of the fish in the surveyed sea that lies outside the region."""
    is_near = paths.neighbours(RULES["surveyed_km"], np.inf)
    fish = by_place * paths.area_m2 * is_near[np.unique(hauls["site"])].any(axis=0)
    return float(fish[len(paths.sea.cells) :].sum() / fish.sum())


def _fitted(
    stage: ObservedStage, fit: FoldedFit, paths: SeaPaths, feedback: Feedback
) -> FittedStage:
    sea = paths.sea
    key = stage.species.key
    hauls, joined, left_out, unlinked_years = fit.scaled
    by_place, smoothings = fit.surface()
    values = by_place[: len(sea.cells)]
    is_unsurveyed = _unsurveyed(hauls, paths)
    catches = int((hauls["rate"] > 0).sum())
    skills = fit.skills()
    stand_in = check_stand_in(stage, sea)
    source = replace(stage, hauls=hauls).source(stand_in.finding)

    def unsurveyed_share() -> float:
        return float(np.average(is_unsurveyed, weights=values * sea.area_m2))

    graded = grade(skills, catches, unsurveyed_share(), stage, stand_in.is_at_best_weak)
    if graded == "none":
        values = np.ones_like(values)
        source += " No surface beat an even spread on left-out years, so the spread is even."
        feedback.warn(
            f"For {feedback.name(key)}, {stage.name}, no surface beat an even spread on left-out "
            "years.",
            effect="Its map is even.",
            remedy="More years may mend that.",
        )
    if left_out:
        feedback.warn(
            f"For {feedback.name(key)}, {stage.name}, too few catches compare "
            f"{in_words(left_out)} with {joined[0]}.",
            effect="Such a gear is left out.",
        )
    if unlinked_years:
        feedback.warn(
            f"For {feedback.name(key)}, {stage.name}, the hauls of {spans(unlinked_years)} share "
            "too few catches with other years' to show how strong that year class was.",
            effect="It is taken to be as strong as the others, so a strong or weak one passes for "
            "rich or poor sea.",
            remedy="Add years that cover both parts of the sea.",
        )
    outside_share = _outside_share(by_place, hauls, paths)
    shares = round(unsurveyed_share(), 4), round(outside_share, 4)
    evidence = Evidence(stage.name, graded, source, *shares)
    feedback.info(
        f"Where {key} are, {stage.name}: {source} Evidence: {graded}. "
        f"{evidence.unsurveyed_share:.0%} of them lie in unsurveyed sea, and {outside_share:.0%} "
        f"of the surveyed fish lie outside {sea.region.name}."
    )
    row = {
        "species": key,
        "stage": stage.name,
        "age_days": np.nan if stage.age_days is None else float(stage.age_days),
        "grade": graded,
        "years": spans(year for year in fit.years if year),
        "hauls": len(hauls),
        "hauls_with_catch": catches,
        **{
            measure if name == "surface" else f"{name}_{measure}": value
            for name, skill in skills.items()
            for measure, value in skill._asdict().items()
        },
        "unsurveyed_share": evidence.unsurveyed_share,
        "outside_share": outside_share,
        "gears": "; ".join(joined),
        "smoothing": "; ".join(map(str, smoothings)),
        "evidence": source,
    }
    return FittedStage(
        key, Stage(None, stage.age_days, stage.is_settled, evidence), values, is_unsurveyed, row
    )

"""What `sites` says of a zone, for its page, its layer and the log."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ... import egg_statements, statements
from ...builtin.resource_tables import species_caveats
from ...facts import BUILT_IN, EVENLY, Facts
from ...feedback import Notice, spans
from ...model.species import Species
from ...wording import (
    capitalised,
    counted,
    figures,
    in_sentence,
    in_words,
    percent,
    sentences,
)
from ..food.food_maps import ConsumptionRun
from ..summaries.report_findings import main_season
from ..summaries.zonal import Zone
from ..summaries.zone_words import WHOLE_SHARE, some_in_words
from .site_facts import Site
from .site_food import ALL, INTERVAL_PCT

NO_FOOD = "None of that prey is eaten at that stage."
PURPOSE = (
    "This describes what the model and the surveys place there. It does not assess what any "
    "activity would do to the fish."
)
# Of a zone's food: a species is named among the main eaters, and unsurveyed sea leads its page.
_MAIN_EATER = 0.1
_MUCH_UNSURVEYED = 0.25
# Of a zone's food too: less than this is not worth a caution.
_NEGLIGIBLE = 0.01
# An even year has a quarter of its food in any three months.
_LEAST_PEAK = 0.35


def times(ratio: float) -> str:
    """A ratio to the regional mean, as text. Further digits of a very small one would be noise."""
    return "under 0.01" if ratio < 0.01 else figures(ratio, 2)


class ShareDigits:
    """Shares in percent, with two figures down to a hundredth or less of the zone's area share."""

    def __init__(self, area_share: float) -> None:
        self._least_pct = 10.0 ** math.floor(math.log10(area_share))

    def one(self, share: float) -> str:
        """As in '0.034%' or 'under 0.001%'."""
        if 100 * share < self._least_pct:
            return f"under {figures(self._least_pct, 1)}%"
        return percent(share) if share >= 0.0995 else f"{figures(100 * share, 2)}%"

    def between(self, low: float, high: float) -> str:
        """As in '0 to 1.2%'."""
        if 100 * high < self._least_pct or self.one(low) == self.one(high):
            return self.one(high)
        start = "0" if 100 * low < self._least_pct else self.one(low).removesuffix("%")
        return f"{start} to {self.one(high)}"


def of_spawning_months(all_species: Sequence[Species]) -> str:
    """What a reader must know of the given species' spawning months."""
    return sentences(
        "The spawning months are the model's assumption.",
        *species_caveats("spawning_caveats.csv", all_species),
        "So they cannot set a closed season: eggs may be present in other months, and where few "
        "are mapped.",
    )


def of_eggs(run: ConsumptionRun, all_species: Sequence[Species]) -> str:
    """All that a reader must know of the given species' eggs."""
    return sentences(of_spawning_months(all_species), of_egg_maps(run, all_species))


def of_egg_maps(run: ConsumptionRun, all_species: Sequence[Species]) -> str:
    """What the given species' egg shares and times rest on."""
    placing = run.gridded.placing
    name = run.gridded.feedback.name
    by_source: dict[str, list[str]] = {}
    for species in all_species:
        if species.key not in placing.uniform_species:
            source = placing.source_of(species.key, placing.eggs[species.key])
            by_source.setdefault(source, []).append(species.key)
    even = [own.key for own in all_species if own.key in placing.uniform_species]
    facts = run.gridded.feedback.facts
    names = {name(own.key) for own in all_species}
    checks = [own for own in facts.egg_checks if own.species in names]
    seabed = [name(own.key) for own in all_species if own.egg_layer == "deep"]
    return sentences(
        *(
            "Adults or larvae stand in for eggs, so the eggs' shares are rough, with no interval."
            if source == BUILT_IN
            else f"The grounds in {source} place the eggs of {name(*keys)}."
            for source, keys in by_source.items()
        ),
        f"The eggs of {name(*even)} are spread evenly, so their share is not known."
        if even
        else "",
        egg_statements.in_brief(checks, replace(facts.seabed, species=seabed)),
    )


def survey_gaps(run: ConsumptionRun, facts: Facts) -> list[str]:
    """What trawls are known to miss, for each species that surveys place."""
    surveyed = {part.species for part in facts.placed if part.grade}
    name = run.gridded.feedback.name
    return species_caveats(
        "survey_caveats.csv", [own for own in run.species if name(own.key) in surveyed]
    )


def no_answer(zone: Zone, sea_area: float, region: str) -> str:
    """Why a zone that holds no mapped sea has no figures."""
    if sea_area:
        return "Its sea lies beyond the temperature grid."
    return zone.problem or f"It holds no sea of {region}: it is on land, or in another sea."


def of_cover(whole_km2: float, sea_km2: float, mapped_km2: float, region: str) -> str:
    """How much of a zone is counted, or '' if all of it is."""
    in_region = sea_km2 / whole_km2
    on_grid = mapped_km2 / sea_km2
    return sentences(
        f"Of its {figures(whole_km2)} km², {percent(in_region)} is sea in {region}. The rest "
        "is land or another sea, and is not counted." * bool(in_region < WHOLE_SHARE),
        f"The temperature grid covers {percent(on_grid)} of its sea, and the figures are of that "
        "part alone." * bool(on_grid < WHOLE_SHARE),
    )


def notices(sites: Sequence[Site], run: ConsumptionRun) -> list[Notice]:
    """For the log: the zones whose pages carry each of the main cautions."""
    words = [SiteWords(site, run) for site in sites if site.rank]
    kinds = {
        "are finer than the surveys can resolve": (
            [own for own in words if own.of_size],
            "Such a zone's figures are those of the sea around it.",
        ),
        "lie largely in unsurveyed sea": (
            [own for own in words if own.of_unsurveyed_sea],
            "That sea is filled from the nearest hauls of like depth.",
        ),
        "have a share of all the food that is not known": (
            [own for own in words if not own.site.rows[ALL]["share_known"]],
            "The column 'note' says why, and the estimate has no interval.",
        ),
    }
    return [
        Notice(
            f"These zones {what}: {some_in_words([own.site.name for own in found])}.",
            effect,
            scope="facts",
        )
        for what, (found, effect) in kinds.items()
        if found
    ]


class SiteWords:
    """The sentences of one zone. One with no mapped sea has only `no_answer`."""

    def __init__(self, site: Site, run: ConsumptionRun) -> None:
        self.site = site
        self._run = run
        self._name = run.gridded.feedback.name
        self._all = site.rows[ALL]
        self._years = list(run.gridded.plan)

    @property
    def no_answer(self) -> str:
        """Why the zone has no figures, or ''."""
        site = self.site
        return "" if site.rank else no_answer(site.zone, site.sea_km2, self._run.sea.region.name)

    def findings(self) -> list[str]:
        """The answer, the most important sentence first."""
        if self.no_answer:
            return []
        if not self._all["food_t"] > 0:
            if self._all["note"] == NO_FOOD:
                return [NO_FOOD]
            return ["The model puts no food here. That does not show that the fish stay away."]
        said = (
            self._share(),
            sentences(self._tonnes(), self._wider_stocks()),
            self._eaters(),
            self._season(),
            self._standing(),
        )
        return list(filter(None, said))

    def _share(self) -> str:
        row = self._all
        digits = ShareDigits(self.site.area_share)
        estimate = digits.one(row["share"])
        density = (
            f"The zone is {digits.one(self.site.area_share)} of the region's sea, so that is "
            f"{times(row['times_mean'])} times the regional mean per km²."
        )
        if not row["share_known"]:
            return sentences(
                row["note"], f"The model's own figure is {estimate} of the region's food.", density
            )
        if self.site.area_share >= WHOLE_SHARE:
            return "The zone is the whole region."
        of_year = digits.between(row["share_low"], row["share_high"])
        if len(self._years) == 1:
            return (
                f"Of the region's food for year class {self._years[0]}, {of_year} is eaten here "
                f"({INTERVAL_PCT}% interval). The best estimate is {estimate}. {density}"
            )
        of_mean = digits.between(row["mean_share_low"], row["mean_share_high"])
        return (
            f"In any one year class, {of_year} of the region's food is eaten here ({INTERVAL_PCT}% "
            "range, unsurveyed years included)."
            f" Over all of {spans(self._years)} it is {estimate} ({INTERVAL_PCT}% interval "
            f"{of_mean}). {density}"
        )

    def _tonnes(self) -> str:
        row = self._all
        which = "that year class" if len(self._years) == 1 else "a mean year class"
        estimate = f"{figures(row['food_t'], 2)} tonnes of wet food for {which}"
        if math.isnan(row["food_low_t"]):
            return f"In the model, that comes to {estimate}."
        ends = f"{figures(row['food_low_t'], 2)} to {figures(row['food_high_t'], 2)} tonnes"
        of_what = "it lies" if len(self._years) == 1 else "any one year class lies"
        return (
            f"That comes to about {estimate}. With the model's own assumed errors too, {of_what} "
            f"within {ends} ({INTERVAL_PCT}%)."
        )

    def _main_eaters(self, least_share: float = _MAIN_EATER) -> dict[str, float]:
        """By species key, the largest first: its share of the zone's carbon."""
        shares = {
            own.key: self.site.rows[own.key]["food_tc"] / (self._all["food_tc"] or np.nan)
            for own in self._run.species
        }
        ranked = sorted(shares.items(), key=lambda pair: -pair[1])
        return {key: share for key, share in ranked if share >= least_share}

    def _eaters(self) -> str:
        main = self._main_eaters()
        if len(self._run.species) == 1 or not main:
            return ""
        listed = in_words(f"{self._name(key)} ({percent(share)})" for key, share in main.items())
        unknown = [key for key in main if not self.site.rows[key]["share_known"]]
        which = "eaters here are" if len(main) > 1 else "eater here is"
        return sentences(
            f"In the model, by carbon, the main {which} {listed}.",
            f"The surveys cannot confirm that for {self._name(*unknown)}." if unknown else "",
        )

    def _season(self) -> str:
        season, share = main_season(np.nan_to_num(self.site.month_t[ALL]))
        if share < _LEAST_PEAK:
            return (
                f"In the model, no three months in a row have over {percent(share)} of the tonnes."
            )
        return f"In the model, the main season is {season}, with {percent(share)} of the tonnes."

    def _standing(self) -> str:
        """The species whose mean share lies clear of the zone's share of the sea."""
        if len(self._run.species) == 1 or self.site.area_share >= WHOLE_SHARE:
            return ""
        rows = {own.key: self.site.rows[own.key] for own in self._run.species}
        area_share = self.site.area_share
        sides = {
            "above the region's": [
                key for key, row in rows.items() if row["mean_share_low"] > area_share
            ],
            "below the region's": [
                key for key, row in rows.items() if row["mean_share_high"] < area_share
            ],
        }
        said = [f"{side} for {self._name(*keys)}" for side, keys in sides.items() if keys]
        if not said:
            return ""
        over = f"Over {spans(self._years)}, its" if len(self._years) > 1 else "Its"
        return (
            f"{over} food per km² is {', and '.join(said)}. For any other species, the surveys do "
            "not show which."
        )

    def of_its_place(self) -> list[str]:
        """The cautions that come from the zone's own outline. They lead its page."""
        if self.no_answer:
            return []
        said = (self.of_cover, self.of_size, self.of_unsurveyed_sea)
        return list(filter(None, said))

    @property
    def of_cover(self) -> str:
        """A statement that the zone is only partly counted; or ''."""
        site = self.site
        return of_cover(site.whole_km2, site.sea_km2, site.mapped_km2, self._run.sea.region.name)

    @property
    def of_size(self) -> str:
        """A statement that the zone is finer than the surveys that place its food; or ''."""
        site = self.site
        if not (site.is_finer_than_surveys and any(part.grade for part in site.facts.placed)):
            return ""
        return (
            "It is smaller or narrower than the surveys can resolve (about 55 km, an ICES "
            "rectangle). Its figures are those of the sea around it, by area, and its true range "
            "may be wider."
        )

    @property
    def of_unsurveyed_sea(self) -> str:
        """A statement that much of the zone's food lies far from any haul; or ''."""
        share = self.site.facts.unsurveyed_share
        if share < _MUCH_UNSURVEYED:
            return ""
        return (
            f"Of its food, {percent(share)} lies in unsurveyed sea. That is filled from the "
            "nearest hauls of like depth, and the truth may be far higher or lower."
        )

    def trust(self) -> list[str]:
        """What the zone's figures rest on."""
        if self.no_answer:
            return []
        site = self.site
        facts = site.facts
        main = {self._name(key) for key in self._main_eaters()}
        of_main = replace(facts, placed=tuple(own for own in facts.placed if own.species in main))
        of_surveys = (
            statements.evidence(facts),
            self._own_surveys(),
            statements.unsurveyed(facts) if facts.unsurveyed_share >= _NEGLIGIBLE else "",
        )
        is_even = facts.sources == {EVENLY}
        said = (
            "" if facts.sources == {BUILT_IN} and facts.is_by_year else statements.sources(facts),
            "Any difference from the regional mean comes from the eggs' survival." * is_even,
            "The surveys' grades are for the whole sea, and do not hold where it is unsurveyed."
            if self.of_unsurveyed_sea
            else sentences(*of_surveys),
            # Of every species: one that trawls miss is, for that reason, no main eater.
            *survey_gaps(self._run, facts),
            statements.beyond_region(of_main),
            "It is smaller than a cell of the temperature grid, and takes that cell's food by area."
            * (site.is_finer_than_grid and not self.of_size),
            f"It is the union of {counted(site.zone.row_count, 'row')} with this name."
            * (site.zone.row_count > 1),
        )
        return list(filter(None, said))

    def _own_surveys(self) -> str:
        facts = self.site.facts
        if not facts.is_by_year or facts.own_share is None:
            return ""
        if not facts.own_share:
            return "No year class has a survey of its own here, so each pattern is a long-term one."
        return f"The year classes' own surveys place {percent(min(facts.own_share, 1))} of it."

    def _wider_stocks(self) -> str:
        landings = self._run.gridded.study.landings
        names = [
            in_sentence(own.name)
            for own in self._run.species
            if own.wider_stock
            and not landings.has_species(own.key)
            and own.key in self._main_eaters(_NEGLIGIBLE)
        ]
        if not names:
            return ""
        return capitalised(
            f"the tonnes of {in_words(names)} are too high, as they count fish beyond the region."
        )

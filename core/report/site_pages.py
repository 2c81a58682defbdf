"""The document of `sites`: a ranked list of the zones, and then a printed page for each."""

from __future__ import annotations

import calendar
import math

from .. import statements
from ..builtin.choice_words import choice_label
from ..formats.map_tags import Provenance
from ..model.species import Species
from ..runs.food.food_maps import stage_ends
from ..runs.meaning.quantities import with_scenario
from ..runs.places import site_statements
from ..runs.places.site_answers import SiteAnswers
from ..runs.places.site_facts import Site
from ..runs.places.site_food import ALL, INTERVAL_PCT
from ..runs.places.site_statements import ShareDigits, SiteWords, times
from ..space.shapes import Shape
from ..wording import counted, figures, in_sentence, in_words, sentences
from .base_map import BaseMap
from .credits import made_on, write_sources, write_synthetic_notice
from .locator import WIDTH_IN, Locator
from .page import Page, Shaded
from .sections import STAGE_WORDS

_NOT_KNOWN = "not known"
# From these ratios to the regional mean per km², the darkest first.
_SHADES = ((2.0, "#f6b26b"), (1.0, "#fde9cf"))
_SPAWNING = "•"
_WHEN = {"prerecruit": "until the assessments count them"}
# In times the regional mean. Below it, the map cannot tell few eggs from very few.
_FEW_EGGS = 0.1
_RANGES = (
    "The ranges of a share come from how far the surveys' catches differ between years. They were "
    "set to hold about nine in ten of single years' survey shares, in zones from one ICES "
    "rectangle upwards. The interval of a mean of years, and that of a year class with a survey of "
    "its own, have not been tested.",
    "A share is not known if much of that food is placed without good or fair evidence, or lies in "
    "unsurveyed sea. The model's figure is then shown in brackets, with no interval.",
    "The range of the tonnes adds the year classes' sizes, and assumed errors of the model's "
    "parameters. It leaves out the choice of mortality law and of assessment, which can change "
    "the tonnes far more.",
    "The cohort model sets the food's amount and timing, and surveys or given grounds set its "
    "place. Between surveys, the fish are taken to move steadily. Drift is not modelled.",
)


def site_pages(answers: SiteAnswers, land: Shape, title: str, provenance: Provenance) -> Page:
    feedback = provenance.feedback
    writer = _Writer(answers, title, provenance)
    writer.ranked_list()
    locator = Locator(BaseMap(answers.run.sea, land))
    for done, site in enumerate(answers.ranked):
        feedback.progress(done / len(answers.ranked))
        writer.site_page(site, locator)
    writer.limits()
    return writer.page


def _amount(value: float) -> str:
    return "<0.01" if value < 0.01 else figures(value, 2)


class _Writer:
    def __init__(self, answers: SiteAnswers, title: str, provenance: Provenance) -> None:
        self.answers = answers
        self.run = run = answers.run
        self.provenance = provenance
        self.log = provenance.feedback
        self._scenario = run.gridded.subject.scenario
        self.page = Page(self._marked(title or "Young fish and their food, by zone"))
        years = list(run.gridded.plan)
        self._is_one_year = len(years) == 1
        self._year_classes = statements.year_classes(years)
        self._of_year = self._year_classes if self._is_one_year else "a mean year class"
        self._names = {species.key: species.name for species in run.species}
        if len(run.species) > 1:
            self._names[ALL] = "All"
        prey = run.options.prey
        food = "food" if prey == "all" else f"{choice_label('PREY', prey).lower()} alone"
        who = f"{len(run.species)} species"
        if len(run.species) <= 3:
            who = in_words(in_sentence(species.name) for species in run.species)
        self._subject = (
            f"This is the {food} that the young of {who} eat "
            f"{_WHEN.get(run.options.stage, STAGE_WORDS[run.options.stage].when)}."
        )

    def _marked(self, title: str) -> str:
        return with_scenario(title, self._scenario) + " (synthetic data)" * self.log.is_synthetic

    def ranked_list(self) -> None:
        page = self.page
        page.paragraph(f"{self.run.sea.region.name}, {self._year_classes}. {made_on()}", "subtitle")
        write_synthetic_notice(page, self.log)
        page.paragraph(
            sentences(
                self._subject,
                "A year class is the fish of one year's spawning.",
                *statements.stocks(self.log.facts),
                site_statements.PURPOSE,
            )
        )
        if self.answers.ranked:
            page.table(
                f"The zones, ranked by the food that {self._of_year} eats in each, as carbon. "
                "Size counts, and where ranges overlap the order is not certain. Each "
                "zone is answered whole, so those that overlap must not be added up. A figure in "
                "brackets is the model's, where the share is not known.",
                ["Rank", "Zone", "Cautions", "Sea (km²)", *self._food_headers()],
                map(self._ranked_row, self.answers.ranked),
                3,
                "small",
            )
        by_reason: dict[str, list[str]] = {}
        for site in self.answers.sites:
            if reason := SiteWords(site, self.run).no_answer:
                by_reason.setdefault(reason, []).append(site.name)
        if by_reason:
            page.heading("Zones with no answer", 3)
            page.bullets(f"{'; '.join(names)}. {reason}" for reason, names in by_reason.items())

    def _ranked_row(self, site: Site) -> list[object]:
        words = SiteWords(site, self.run)
        flags = {
            "partly counted": words.of_cover,
            "finer than the surveys": words.of_size,
            "unsurveyed": words.of_unsurveyed_sea,
        }
        return [
            site.rank,
            site.name,
            ", ".join(flag for flag, is_due in flags.items() if is_due),
            figures(site.mapped_km2),
            *self._food_cells(site, ALL),
        ]

    def _food_headers(self) -> list[str]:
        shares = [f"Share in any one year ({INTERVAL_PCT}%)", f"Mean share ({INTERVAL_PCT}%)"]
        if self._is_one_year:
            shares = [f"Share: {INTERVAL_PCT}% interval", "Share: best estimate"]
        return [*shares, "Times the mean per km²", "Wet food (t)"]

    def _food_cells(self, site: Site, key: str) -> list[str]:
        row = site.rows[key]
        if math.isnan(row["share"]):
            return ["–"] * 4
        digits = ShareDigits(site.area_share)
        share = digits.one(row["share"])
        others = [times(row["times_mean"]), _amount(row["food_t"])]
        if not row["share_known"]:
            return [_NOT_KNOWN, *(f"[{text}]" for text in (share, *others))]
        of_mean = digits.between(row["mean_share_low"], row["mean_share_high"])
        if not (self._is_one_year or of_mean == share):
            share += f" ({of_mean.replace('%', '')})"
        return [digits.between(row["share_low"], row["share_high"]), share, *others]

    def site_page(self, site: Site, locator: Locator) -> None:
        page = self.page
        words = SiteWords(site, self.run)
        page.new_sheet(self._marked(f"{site.rank}. {site.name}"))
        page.picture_at_right(
            locator.png(site.zone.shape, site.drawn_shape), f"Where {site.name} lies", WIDTH_IN
        )
        page.paragraph(
            f"{figures(site.mapped_km2)} km² of {self.run.sea.region.name}, {self._year_classes}. "
            f"{self._subject}",
            "subtitle",
        )
        if of_its_place := words.of_its_place():
            page.paragraph(sentences(*of_its_place), "notice")
        page.bullets(words.findings())
        self._calendar(site)
        self._species_table(site)
        page.heading("How far to trust it", 3)
        count = len(self.log.for_readers)
        page.paragraph(sentences(*words.trust(), *statements.stocks(self.log.facts)), "fine")
        page.paragraph(
            sentences(
                site_statements.of_egg_maps(self.run, self.run.species),
                site_statements.PURPOSE,
                f"The section Limits has {counted(count, 'warning')} on the whole run."
                * bool(count),
            ),
            "fine",
        )

    def _calendar(self, site: Site) -> None:
        spawning = {species.key: species.spawning_months for species in self.run.species}
        rows = [
            [
                name,
                *(
                    self._month_cell(site, key, month, month + 1 in spawning.get(key, ()))
                    for month in range(12)
                ),
            ]
            for key, name in self._names.items()
        ]
        self.page.table(
            f"Tonnes of wet food that {self._of_year} eats here, by month. Shaded: above the "
            "regional mean per km² at the best estimate; darker, over twice it. In brackets: the "
            "share is not known. Only the young are counted, so a drop or a blank does not mean "
            f"that the fish have left. {_SPAWNING} marks spawning. "
            + site_statements.of_spawning_months(self.run.species),
            ["Species", *calendar.month_abbr[1:]],
            rows,
            style="small",
        )

    def _month_cell(self, site: Site, key: str, month: int, is_spawning: bool) -> str:
        mark = _SPAWNING * is_spawning
        food_t = site.month_t[key][month]
        if math.isnan(food_t):
            return mark
        if not site.month_is_known[key][month]:
            return f"{mark}[{_amount(food_t)}]"
        # A zone that is the whole region has a ratio of 1, but for rounding.
        ratio = round(site.month_times_mean[key][month], 3)
        colour = next((colour for least, colour in _SHADES if ratio > least), "")
        return Shaded.of(mark + _amount(food_t), colour) if colour else mark + _amount(food_t)

    def _species_table(self, site: Site) -> None:
        eggs = {species.key: self._egg_cells(site, species) for species in self.run.species}
        rows = [
            [name, *self._food_cells(site, key), *eggs.get(key, ["", ""])]
            for key, name in self._names.items()
        ]
        self.page.table(
            "The zone's share of each species' food and eggs, over all months."
            + " The last row's shares are of carbon." * (ALL in self._names),
            ["Species", *self._food_headers(), "Share of eggs", "Days to hatch"],
            rows,
            style="small",
        )

    def _egg_cells(self, site: Site, species: Species) -> list[str]:
        row = site.rows[species.key]
        share = ShareDigits(site.area_share).one(row["egg_share"])
        if species.key in self.run.gridded.placing.uniform_species:
            share = _NOT_KNOWN
        elif row["egg_times_mean"] < _FEW_EGGS:
            share = "few mapped"
        elif not row["egg_share_known"]:
            share = f"[{share}]"
        days = "no temperature" if math.isnan(row["egg_days"]) else f"{row['egg_days']:.0f}"
        return [share, days + " (seabed)" * (species.egg_layer == "deep")]

    def limits(self) -> None:
        page = self.page
        page.new_sheet("Limits")
        page.heading("Warnings", 3)
        page.bullets([notice.for_reader for notice in self.log.for_readers] or ["None."])
        page.heading("Method and assumptions", 3)
        page.bullets(
            [*_RANGES, stage_ends(self.run.species, self.run.options.stage), *self.log.assumptions]
        )
        page.heading("What places the food in the whole region", 3)
        page.paragraph(sentences(*statements.pattern(self.log.facts)) or site_statements.NO_FOOD)
        stocks = self.run.gridded.study.stocks
        assessments = {key: stock.assessment for key, stock in stocks.items()}
        write_sources(page, self.provenance, self.run.species, assessments)

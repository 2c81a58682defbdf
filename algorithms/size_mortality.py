"""prerecruit:sizemortality"""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessingOutputNumber

from ..core.builtin.resource_tables import default_spectrum
from .framework import declare as p
from .framework.base import Algorithm
from .inputs.settings_input import weight_choices

if TYPE_CHECKING:
    from .framework.job import Job


_NUMBERS = {
    "K1": "Growth efficiency",
    "C": "The root c",
    "COEFFICIENT_PER_YEAR": "Mortality at 1 g dry weight, per year",
    "BIOMASS_EXPONENT": "Exponent of biomass per logarithmic size class",
    "DENSITY_EXPONENT": "Exponent of biomass density",
}
# Wide enough that values with no root reach the check that explains them.
_ANY = (-1e6, 1e6)


class SizeMortality(Algorithm):
    ID = "sizemortality"
    TITLE = "Size-dependent mortality"
    GROUP = "Mortality and predation"
    DRAWN = "OUTPUT_PLOT"
    HELP = (
        "Derives natural mortality from body size, after Peterson and Wroblewski (1984).",
        "Growth efficiency is K1 = p / (α/k + 1), c solves K1 × c = q^(c − 1), and mortality is "
        "c × k × w^−x for a dry weight of w grams. The defaults are the paper's, and give 1.926 "
        "per year at 1 g (it prints 1.92).",
        "The law is a central tendency for a whole pelagic ecosystem, and not an estimate for "
        "one species. The curve and plot also show Houde's law, the cohort model's default.",
    )

    def define(self) -> list[p.Parameter]:
        paper = default_spectrum()
        for name, label in _NUMBERS.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
        return [
            p.number(
                "ALPHA",
                "Metabolic coefficient α (per second)",
                "Metabolic loss per unit weight, at 1 g.",
                paper.alpha_per_s,
                _ANY,
                12,
            ),
            p.number(
                "K",
                "Growth coefficient k (per second)",
                "Specific growth rate at 1 g.",
                paper.k_per_s,
                _ANY,
                12,
            ),
            p.number(
                "P",
                "Assimilation efficiency p",
                "The share of food that is assimilated, above 0 and up to 1.",
                paper.p,
                _ANY,
            ),
            p.number("Q", "Prey over predator weight q", "Above 0 and below 1.", paper.q, _ANY, 8),
            p.number(
                "X",
                "Weight exponent x",
                "How growth and metabolism fall with weight. The paper cites 0.1 to 0.4.",
                paper.x,
                (0, 2),
            ),
            *p.advanced(
                p.number(
                    "MIN_WEIGHT",
                    "Lightest dry weight (g)",
                    "Where the curve starts.",
                    1e-5,
                    (1e-12, 1e9),
                    12,
                ),
                p.number(
                    "MAX_WEIGHT",
                    "Heaviest dry weight (g)",
                    "Where the curve ends.",
                    1e4,
                    (1e-12, 1e9),
                    6,
                ),
            ),
            *weight_choices(),
            p.table_output("OUTPUT", "Mortality curve", "Mortality by weight, under both laws."),
            p.table_output(
                "OUTPUT_SENSITIVITY",
                "Sensitivity",
                "The change in mortality when each parameter changes by 5 and 25%, as in the "
                "paper's Table 1.",
                by_default=True,
            ),
            p.file_output("OUTPUT_PLOT", "Plot", "Both laws on log-log axes.", p.PLOT_FILES),
        ]

    def execute(self, job: Job) -> dict[str, float]:
        from ..core.model.sizespectrum import Spectrum
        from ..core.runs.larvae.mortality_curves import mortality_curve, sensitivity_table

        spectrum = Spectrum(*(job.number(name) for name in ("ALPHA", "K", "P", "Q", "X")))
        curve = mortality_curve(
            spectrum, job.number("MIN_WEIGHT"), job.number("MAX_WEIGHT"), job.inputs.settings
        )
        job.outputs.table("OUTPUT", "Size-dependent mortality", curve)
        job.outputs.table(
            "OUTPUT_SENSITIVITY",
            "Sensitivity of size-dependent mortality",
            sensitivity_table(spectrum),
        )
        if job.outputs.wanted("OUTPUT_PLOT"):
            from ..core.report import mortality_plots
            from ..core.report.figures import save

            save(mortality_plots.size_mortality(curve, spectrum), job.outputs.file("OUTPUT_PLOT"))
        return {name: getattr(spectrum, name.lower()) for name in _NUMBERS}

"""prerecruit:downloadinputs"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessingOutputFile,
    QgsProcessingOutputRasterLayer,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
)

from ..core.builtin.resource_tables import builtin_species
from ..core.builtin.services import FIRST_OISST_YEAR
from .framework import declare as p
from .framework.base import Algorithm

if TYPE_CHECKING:
    from .framework.job import Job

_LATEST_YEAR = 2100


def _year(end: str, in_dialogs: int) -> p.Parameter:
    parameter = QgsProcessingParameterNumber(
        f"{end.upper()}_YEAR", f"{end} year class", minValue=FIRST_OISST_YEAR, maxValue=_LATEST_YEAR
    )
    parameter.setGuiDefaultValueOverride(in_dialogs)
    return p.helped(
        parameter,
        "A year of spawning; each is about 5 MB of temperatures. Saithe is first counted at age "
        "3, so with all species the last is about four years ago.",
    )


class DownloadInputs(Algorithm):
    ID = "downloadinputs"
    TITLE = "Download inputs"
    GROUP = "Inputs"
    HELP = (
        "Downloads real North Sea inputs from ICES and NOAA, and loads them.",
        "It fetches the latest published ICES assessment of each stock, with its sub-stocks, and "
        "NOAA's daily sea surface temperature (OISST), which it averages by month. Neither needs "
        "a login. Reports cite both. The log gives the Copernicus command for "
        "temperatures at depth.",
        "Choose a folder and keep it. A second run fetches only what is missing or revised, and "
        "with no network it uses what the folder holds. QGIS's proxy and certificates apply. The "
        "addresses can be changed in Processing's settings.",
        "The downloads have been tried only on imitations of the services, with no real DATRAS "
        "reply or OISST grid. Check the first results with 'Check inputs'.",
    )

    def define(self) -> list[p.Parameter]:
        self.addOutput(QgsProcessingOutputRasterLayer("OUTPUT_TEMPERATURE", "Sea temperature"))
        self.addOutput(
            QgsProcessingOutputVectorLayer("OUTPUT_ASSESSMENT", "Stock assessment", p.TABLE)
        )
        self.addOutput(QgsProcessingOutputFile("OUTPUT_SURVEYS", "Survey catch rates"))
        return [
            _year("First", 2013),
            _year("Last", 2022),
            p.choices(
                "SPECIES",
                "Species (none chosen: all)",
                "The species whose assessments to fetch.",
                list(builtin_species()),
            ),
            p.switch(
                "SURVEYS",
                "Also fetch survey catch rates (slow)",
                "Catch rates by age from the North Sea bottom trawl survey (NS-IBTS) in DATRAS, "
                "for 'Grounds from surveys'. The other tools have surveys built in.",
                False,
                optional=True,
            ),
            *p.advanced(
                p.switch(
                    "OFFLINE",
                    "Use only what the folder holds",
                    "Nothing is asked of any service, so an earlier run's numbers come again even "
                    "if ICES has since revised them.",
                    False,
                    optional=True,
                )
            ),
            p.helped(
                QgsProcessingParameterFolderDestination("OUTPUT", "Folder"),
                "Where the downloads are kept. A temporary one is lost when QGIS closes.",
            ),
        ]

    def execute(self, job: Job) -> dict[str, Any]:
        from ..core.download.input_folder import DownloadRequest, download_inputs
        from .framework.network import QgisTransport, configured_services

        request = DownloadRequest(
            job.outputs.path("OUTPUT"),
            job.integer("FIRST_YEAR"),
            job.integer("LAST_YEAR"),
            job.names("SPECIES"),
            job.switch("SURVEYS"),
            job.switch("OFFLINE"),
            configured_services(),
        )
        staged = partial(job.outputs.file, "OUTPUT")
        files = download_inputs(request, QgisTransport(job.feedback), staged, job.feedback)
        if not job.is_step:
            job.outputs.load_inputs("Downloaded inputs", [files.temperature, files.assessment])
        return {
            "OUTPUT_TEMPERATURE": str(files.temperature),
            "OUTPUT_ASSESSMENT": str(files.assessment),
            "OUTPUT_SURVEYS": str(files.surveys) if files.surveys else None,
        }

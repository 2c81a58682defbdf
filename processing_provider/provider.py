"""The Prerecruit group in the Processing Toolbox."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..algorithms.atlas import Atlas
from ..algorithms.check_inputs import CheckInputs
from ..algorithms.cohort_model import CohortModel
from ..algorithms.compare import Compare
from ..algorithms.consumption import Consumption
from ..algorithms.core_areas import CoreAreas
from ..algorithms.download_inputs import DownloadInputs
from ..algorithms.egg_development import EggDevelopment
from ..algorithms.example_data import ExampleData
from ..algorithms.explain_change import ExplainChange
from ..algorithms.fit_growth import FitGrowth
from ..algorithms.food_web_budget import FoodWebBudget
from ..algorithms.framework.base import help_url
from ..algorithms.framework.declare import in_words
from ..algorithms.framework.parameter_values import check_parameters
from ..algorithms.grid_observations import GridObservations
from ..algorithms.import_assessment import ImportAssessment
from ..algorithms.predation_experiment import PredationExperiment
from ..algorithms.predation_map import PredationMap
from ..algorithms.report import Report
from ..algorithms.sites import Sites
from ..algorithms.size_mortality import SizeMortality
from ..algorithms.species_table import SpeciesTable
from ..algorithms.survey_grounds import SurveyGrounds
from ..algorithms.uncertainty import Uncertainty
from ..algorithms.zonal_summary import ZonalSummary
from ..core.builtin.resource_tables import RESOURCES, plugin_version
from .address_settings import add_address_settings, remove_address_settings
from .styling import LayerStyles

ALGORITHMS = (
    DownloadInputs, ExampleData, CheckInputs, GridObservations, SurveyGrounds, ImportAssessment,
    SpeciesTable, FitGrowth,
    EggDevelopment, Consumption, CohortModel, FoodWebBudget,
    SizeMortality, PredationExperiment, PredationMap,
    Sites, CoreAreas, ExplainChange,
    ZonalSummary, Compare, Uncertainty, Report, Atlas,
)  # fmt: skip


class _ShippedModel(QgsProcessingModelAlgorithm):
    """A graphical model whose id is its file's name, so that scripts need not quote its title."""

    def __init__(self, file_stem: str) -> None:
        super().__init__()
        self._file_stem = file_stem
        self.fromFile(str(RESOURCES / "models" / f"{file_stem}.model3"))
        for parameter in self.parameterDefinitions():
            if parameter.type() == "enum":
                in_words(parameter)

    def name(self) -> str:
        return self._file_stem

    def helpUrl(self) -> str:
        return help_url(self._file_stem)

    def createInstance(self) -> Any:
        return _ShippedModel(self._file_stem)

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """As in the algorithms. QGIS would call a NetCDF file with two variables 'not found'."""
        return check_parameters(self, parameters, context)

    def validateInputCrs(self, parameters: dict[str, Any], context: Any) -> bool:
        return True


class PrerecruitProvider(QgsProcessingProvider):
    def __init__(self) -> None:
        super().__init__()
        self._styles = LayerStyles()
        self._is_registered = False

    def id(self) -> str:
        return "prerecruit"

    def name(self) -> str:
        return "Prerecruit"

    def versionInfo(self) -> str:
        return plugin_version()

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(RESOURCES / "icon.svg")

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return ["tif", "tiff", "nc"]

    def supportedOutputRasterLayerFormatAndExtensions(self) -> list[tuple[str, str]]:
        """What QGIS 4 asks for instead."""
        return [("GTiff", "tif"), ("GTiff", "tiff"), ("netCDF", "nc")]

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return ["gpkg", "csv", "xlsx", "ods", "geojson", "shp", "fgb", "sqlite"]

    def load(self) -> bool:
        add_address_settings(self.name(), self.icon())
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        remove_address_settings()

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm(self._styles))
        if self._is_registered:
            self._load_models()

    def add_models(self) -> None:
        """Loads the models. They find their steps in the registry, so call it once registered."""
        self._is_registered = True
        self._load_models()
        self.algorithmsLoaded.emit()

    def _load_models(self) -> None:
        for path in sorted((RESOURCES / "models").glob("*.model3")):
            self.addAlgorithm(_ShippedModel(path.stem))

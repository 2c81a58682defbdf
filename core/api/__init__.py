"""The xarray and geopandas face of the runs that the toolbox calls."""

from .core_area_function import core_areas
from .example_function import example_data
from .functions import cohort, consumption, egg_development
from .geo_tables import cell_table, zonal_summary
from .place_functions import explain_change, sites

__all__ = [
    "cell_table",
    "cohort",
    "consumption",
    "core_areas",
    "egg_development",
    "example_data",
    "explain_change",
    "sites",
    "zonal_summary",
]

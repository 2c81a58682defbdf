"""The xarray and geopandas face of the runs that the toolbox calls."""

from .core_area_function import core_areas
from .functions import cohort, consumption, egg_development
from .geo_tables import cell_table, zonal_summary

__all__ = ["cell_table", "cohort", "consumption", "core_areas", "egg_development", "zonal_summary"]

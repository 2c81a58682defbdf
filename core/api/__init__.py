"""The xarray and geopandas face of the runs that the toolbox calls."""

from .functions import cohort, consumption, egg_development
from .geo_tables import cell_table, zonal_summary

__all__ = ["cell_table", "cohort", "consumption", "egg_development", "zonal_summary"]

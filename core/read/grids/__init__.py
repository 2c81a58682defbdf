"""Rasters and NetCDF variables, and their place on the region."""

"""The CF conventions, on plain attributes and arrays, for both NetCDF files and xarray."""

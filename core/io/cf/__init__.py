"""The CF conventions, on plain attributes and arrays. NetCDF files and xarray objects share this."""

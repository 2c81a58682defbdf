"""Writers: rasters, tables, and putting them in place."""

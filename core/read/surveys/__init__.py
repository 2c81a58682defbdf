"""Survey downloads: DATRAS, ICES Eggs and Larvae, and tables of points."""

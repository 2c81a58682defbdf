"""What readers and writers share: calls to GDAL, CRSs, and the tags of our own maps."""

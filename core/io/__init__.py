"""Readers and writers: the only place that knows GDAL or a file format."""

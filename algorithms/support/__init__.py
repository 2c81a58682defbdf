"""What the algorithms share.

Modules that define parameters load when QGIS starts, and so import neither numpy, pandas nor
GDAL. Each algorithm imports its working parts when it runs.
"""

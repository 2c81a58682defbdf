"""A file for each family of inputs, which declares it and does any reading that needs QGIS.

These load when QGIS starts, and so import numpy, pandas and GDAL only inside functions.
"""

"""The science and its files. Nothing here imports qgis."""

"""Destinations, and layers as QGIS gets them."""

"""Polygons and ICES rectangles: regions, zones and grounds."""

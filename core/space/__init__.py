"""Grids, regions, calendar periods, and the allocation of a stock to cells."""

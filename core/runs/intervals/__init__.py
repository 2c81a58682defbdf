"""Intervals of totals, maps and zones, by Monte Carlo."""

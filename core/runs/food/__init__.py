"""Cohorts on a grid: their food by cell, and its uncertainty."""

"""Egg time, mortality and hatching, cell by cell."""

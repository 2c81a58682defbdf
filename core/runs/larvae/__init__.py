"""Larval mortality by size and by predators."""

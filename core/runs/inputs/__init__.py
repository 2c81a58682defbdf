"""Runs whose results are inputs of the others."""

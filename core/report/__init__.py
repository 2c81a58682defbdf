"""Plots, and the HTML report. Figures are made without pyplot, which is not thread-safe."""

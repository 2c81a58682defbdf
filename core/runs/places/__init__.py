"""Answers about a place: what is eaten in each zone, and why that changes."""

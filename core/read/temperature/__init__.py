"""Gridded temperature files, as one monthly series on one grid."""

"""Core areas: the smallest sea that holds a share of the food."""

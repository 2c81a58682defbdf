"""Readers: from a file or array to checked input in fixed units."""

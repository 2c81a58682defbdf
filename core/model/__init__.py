"""The equations: numpy in, numpy out, no I/O."""

"""Where each species is taken to be."""

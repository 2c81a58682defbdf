"""Temperature observations: ICES exports, DATRAS hauls, and any table or layer."""

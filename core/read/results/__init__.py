"""Maps that this project wrote."""

"""Users' small tables of parameters."""

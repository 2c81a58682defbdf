"""Stock assessments in the forms in which working groups hold them."""

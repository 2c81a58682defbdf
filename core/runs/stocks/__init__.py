"""From assessments to year classes, and tables of whole stocks."""

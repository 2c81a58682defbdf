"""Whole analyses, from validated inputs to results. The toolbox and the API both call these."""

"""From survey hauls to a surface for each stage of life, with its skill."""

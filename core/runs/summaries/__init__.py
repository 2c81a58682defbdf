"""What is made from finished maps: tables, comparisons and the report's findings."""

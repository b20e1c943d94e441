"""From a study, or from tables, to the result."""

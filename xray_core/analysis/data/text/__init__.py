"""Free text as words, and as numbers that can be compared."""

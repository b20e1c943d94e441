"""Whether a result could be chance, by exact tests."""

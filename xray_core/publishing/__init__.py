"""A folder that may be given away, and the check that its results follow from its tables."""

"""The two ways of giving inputs, fixed and stepped. Each tests numbers against the way it was drawn."""

"""A repeat of a study, set beside the first."""

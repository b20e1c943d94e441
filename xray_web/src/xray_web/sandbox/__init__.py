"""A few invented sites and an ad exchange that follows their visitors."""

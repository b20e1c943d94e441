"""The algorithms of the XRay paper, for comparison."""

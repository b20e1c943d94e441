"""From a person's own tables to the placement and observations that XRay analyses."""

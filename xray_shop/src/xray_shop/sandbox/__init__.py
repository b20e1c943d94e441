"""A simulated shop, whose pages show their prices as awkwardly as real ones."""

"""Plots, each of which can be put in the report, or saved as SVG with its numbers as CSV."""

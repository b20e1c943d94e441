"""Saved pages, what was read from them, and the folder that a trial keeps them in."""

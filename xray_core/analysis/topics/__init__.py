"""Draft a table of topics for the outputs, with a small sentence model that runs on this machine."""

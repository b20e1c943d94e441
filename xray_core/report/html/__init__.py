"""The report to publish, as one HTML file."""

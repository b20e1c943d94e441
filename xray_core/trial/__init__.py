"""A short try of a service before an audit, and the bug report when a page cannot be read."""

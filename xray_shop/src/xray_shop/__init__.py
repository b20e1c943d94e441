"""Audit the prices of any shop, from a list of links."""

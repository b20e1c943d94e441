"""Stepped audits: when an output starts or a number changes, set against when each input arrived."""

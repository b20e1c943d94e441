"""Audits in volunteers' own browsers."""

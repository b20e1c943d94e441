"""Readers and writers for lists, tables and saved pages, however they were saved."""

"""Bringing works into a file, and filling in those that are there."""

"""Editions of one atlas: building on an earlier one, and saying what changed between two."""

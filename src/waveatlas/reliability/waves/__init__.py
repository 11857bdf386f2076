"""Failure under a fitted wave climate."""

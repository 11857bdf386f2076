"""Pressure patterns and weather types."""

"""Structural reliability: FORM and simulation methods."""

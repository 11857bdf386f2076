"""Fits and return levels as xarray objects, at any number of locations."""

"""Correcting the extremes of a wave model against buoys."""

"""A finished atlas as one object, and its values at a table of points."""

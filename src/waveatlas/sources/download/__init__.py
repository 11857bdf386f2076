"""Fetching raw data from the providers into a cache that atlases share."""

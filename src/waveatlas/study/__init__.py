"""The design study of a single record."""

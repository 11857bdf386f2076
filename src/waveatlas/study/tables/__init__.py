"""A study's tables, each worked out from its fit."""

"""The compiled core: likelihood, Newton solver and stepwise search, on plain arrays."""

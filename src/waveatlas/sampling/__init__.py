"""Block maxima, their coverage, and storm peaks."""

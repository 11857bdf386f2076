"""Likelihoods, solver, selection and return levels. Knows nothing of files or waves."""

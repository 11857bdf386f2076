"""Projection of fitted models on the lattice, with its significance and skill."""

"""Packing finished results for deposit, and checking such an archive."""

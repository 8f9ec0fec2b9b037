"""Draws from `[uncertainty]`, sweeps and Sobol indices."""

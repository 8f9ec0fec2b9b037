"""The reports of `optimize` and `frontier`."""

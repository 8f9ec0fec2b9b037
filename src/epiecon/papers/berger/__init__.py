"""Berger, Herkenhoff and Mongey (2020)."""

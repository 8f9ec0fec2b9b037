"""Kobayashi and Nutahara (2021)."""

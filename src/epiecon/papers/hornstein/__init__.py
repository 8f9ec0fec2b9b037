"""Hornstein (2021)."""

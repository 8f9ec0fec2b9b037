"""Kolumbus and Nisan (2021)."""

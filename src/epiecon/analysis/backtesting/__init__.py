"""Fits made at past dates, set against what followed."""

"""Melosi and Rottner (2023)."""

"""Checking what a text says without pinning how it says it."""

import re


def says(text, *facts):
    """Whether one sentence of the text has these figures and names, in this order."""
    between = r"(?:(?!\. ).)*?"
    return re.search(between.join(map(re.escape, facts)), text) is not None

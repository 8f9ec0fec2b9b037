"""What a policy saves and costs, in the same words on every page."""

from collections.abc import Iterable

from epiecon.report.comparison.grid import Grid
from epiecon.report.text.numbers import count, spread


def who_dies(deaths: Iterable[float]) -> str:
    """Say a range of deaths as a clause: "2.8 to 2.9 million people die"."""
    figure = spread(deaths)
    return {"0": "nobody dies", "1": "one person dies"}.get(figure, f"{figure} people die")


def lives_saved(saved: list[float]) -> str:
    """Say a range of lives saved, some of which may be negative, as a verb phrase."""
    if max(map(abs, saved)) < 0.5:
        return "saves no lives"
    if min(saved) > -0.5:
        return "saves one life" if spread(saved) == "1" else f"saves {spread(saved)} lives"
    if max(saved) < 0.5:
        added = spread(-lives for lives in saved)
        return "adds one death" if added == "1" else f"adds {added} deaths"
    return f"ranges from {count(max(saved))} fewer deaths to {count(-min(saved))} more"


def extra_cost(grid: Grid, extra: list[float]) -> str:
    """End a sentence with the economic cost against no policy."""
    if not any(extra):
        return "at no extra economic cost"
    return f"and costs the economy {grid.more_or_less(extra)} than no policy"

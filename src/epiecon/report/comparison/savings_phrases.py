"""What a policy saves and costs, in the same words on every page."""

from collections.abc import Iterable

from epiecon.report.comparison.grid import Grid
from epiecon.report.text.numbers import count, spread


def _people(counts: list[float]) -> str:
    """Say a range such that "751 to 486,000" is not read as starting at 751,000."""
    is_wide = 0.5 <= min(counts) < 999.5 and max(counts) >= 10_000
    return f"from as few as {spread(counts)}" if is_wide else spread(counts)


def who_dies(deaths: Iterable[float]) -> str:
    """Say a range of deaths as a clause: "2.8 to 2.9 million people die"."""
    figure = _people(list(deaths))
    return {"0": "nobody dies", "1": "one person dies"}.get(figure, f"{figure} people die")


def lives_saved(saved: list[float]) -> str:
    """Say a range of lives saved, some of which may be negative, as a verb phrase."""
    if max(map(abs, saved)) < 0.5:
        return "saves no lives"
    if min(saved) > -0.5:
        if min(saved) < 0.5:
            return f"saves up to {count(max(saved))} lives"
        return "saves one life" if spread(saved) == "1" else f"saves {_people(saved)} lives"
    if max(saved) < 0.5:
        if max(saved) > -0.5:
            return f"adds up to {count(-min(saved))} deaths"
        added = spread(-lives for lives in saved)
        return "adds one death" if added == "1" else f"adds {added} deaths"
    return f"ranges from {count(max(saved))} fewer deaths to {count(-min(saved))} more"


def extra_cost(grid: Grid, extra: list[float]) -> str:
    """End a sentence with the economic cost against no policy."""
    if not any(extra):
        return "at no extra economic cost"
    return f"and costs the economy {grid.more_or_less(extra)} than no policy{of_gdp(grid, extra)}"


def of_gdp(grid: Grid, gaps: list[float]) -> str:
    """Follow a range of differences in cost with their size against GDP, in brackets."""
    if max(map(abs, gaps)) < 0.005 or not grid.scenario.economy.gdp:
        return ""
    sizes = gaps if min(gaps) < 0 < max(gaps) else map(abs, gaps)
    return f" ({spread(sizes, grid.of_gdp)} of a year’s GDP)"

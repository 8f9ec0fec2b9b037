"""Small pieces of English."""

import re
from collections.abc import Iterable
from datetime import date, timedelta

_SMALL = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def spelt(n: int) -> str:
    """Write a small number as a word."""
    return _SMALL[n] if n < len(_SMALL) else f"{n:,}"


def several(n: int, one: str, many: str = "") -> str:
    """Count things: "one policy", "five models"."""
    return f"{spelt(n)} {one if n == 1 else many or one + 's'}"


def listed(items: Iterable[str], most: int = 6) -> str:
    """Join names as a sentence does: "a, b and c", or "a, b and 12 others"."""
    names = list(items)
    if len(names) > most:
        names[most - 1 :] = [f"{spelt(len(names) - most + 1)} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def quoted(name: str) -> str:
    """Set off a name that may itself hold commas and "and"."""
    return f"“{name}”"


def sentence(text: str) -> str:
    """Give a phrase its capital and its full stop. A key or file name keeps its case."""
    first = text.partition(" ")[0]
    text = (
        text[:1].upper() + text[1:]
        if first.isascii() and not re.search(r"_|[./]\w", first)
        else text
    )
    return text if text.endswith((".", "?", "!")) else f"{text}."


def on_date(day: date) -> str:
    """Write a date the same way in every locale: "3 Mar 2020"."""
    return f"{day.day} {_MONTHS[day.month - 1]} {day.year}"


def day_name(day: int, start_date: date | None) -> str:
    """Name a day of the scenario: "day 20", or its date."""
    if start_date is None or day > (date.max - start_date).days:
        return f"day {day:,}"
    return on_date(start_date + timedelta(day))


def the_models(titles: Iterable[str] | str) -> str:
    """Name models within a sentence: "the Contact network model"."""
    names = [titles] if isinstance(titles, str) else list(titles)
    return f"the {listed(names)} model{'' if len(names) == 1 else 's'}"

"""Data that a model can be given, already read: models themselves open no files."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from epiecon.arrays import Floats, Ints


@dataclass(frozen=True)
class ContactList:
    """Who meets whom. People are numbered from 0, and no row joins a person to themselves."""

    people: int
    first: Ints
    second: Ints
    day: Ints | None = None  # from 0, if the list is dated; else every pair can meet on every day
    probability: Floats | None = None  # of meeting on a given day; 1 if not given


@dataclass(frozen=True)
class Activity:
    """How much people worked and mixed. Each series has a sorted index of dates and no blanks."""

    # Change from normal as a fraction (-0.13), as published: mean of retail, grocery and transit.
    mobility: pd.Series[float]
    employment: pd.Series[float]  # a level in any unit, dated as in the file
    work_from_home: pd.Series[float] | None = None  # a share of those employed


@dataclass(frozen=True)
class History:
    """What happened in one place, as Hornstein's paper uses it."""

    daily_deaths: pd.Series[float]  # as reported, without repairs, for every day
    activity: Activity
    gdp: pd.Series[float]  # in money a year, dated on the first day of each quarter


@dataclass(frozen=True)
class PaperInputs:
    """The files given to `run`."""

    history: History | None = None
    contacts: ContactList | None = None

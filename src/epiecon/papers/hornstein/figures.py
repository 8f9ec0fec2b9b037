"""Hornstein's (2021) Figures 3 to 7, from our results."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epiecon.arrays import Floats
from epiecon.data.inputs import History
from epiecon.models.augmented_seir.baseline import Reconstruction, reconstruct
from epiecon.models.augmented_seir.parameters import Parameters
from epiecon.models.protocol import PaperRun
from epiecon.papers.findings import Panel

# Before this many deaths, the inferred transmission rate means little (footnote 12).
_FEWEST_DEATHS = 25
_PEOPLE = "% of the population"
# Each panel of Figures 5 and 7: its path, title, axis and scale.
_EPIDEMIC = (
    ("susceptible", "Susceptible", _PEOPLE, 100),
    ("latent", "Latent", _PEOPLE, 100),
    ("silent", "Infectious without symptoms", _PEOPLE, 100),
    ("ill", "With symptoms", _PEOPLE, 100),
    ("dead", "Deaths so far", _PEOPLE, 100),
    ("r", "Effective reproduction number", "R", 1),
)


def redraw(
    history: History,
    actual: PaperRun,
    alternative: PaperRun,
    quarantine: PaperRun,
    tracing: PaperRun,
) -> list[Panel]:
    """Draw the history, and the alternative path: alone, with quarantine, and with tracing too."""
    past = reconstruct(Parameters(employment_path="alternative"), history)
    dates = past.dates[past.day_zero : past.day_zero + len(actual.paths["dead"])]
    policies = {
        "Actual employment": actual,
        "Alternative employment": alternative,
        "Alternative, quarantine 70%": quarantine,
    }
    return [
        *_transmission_panels(past, dates[-1]),
        *_epidemic_panels(
            "Figure 5",
            "The epidemic as inferred, and with the spring's fall in employment avoided.",
            dates,
            policies,
        ),
        *_contact_panels(past, dates[-1]),
        *_epidemic_panels(
            "Figure 7",
            "Full tracing, with 70% quarantine on the alternative path, finds few silent cases.",
            dates,
            {"No tracing": quarantine, "Full tracing": tracing},
        ),
    ]


def _panel(
    figure: str,
    caption: str,
    title: str,
    axis: str,
    dates: pd.DatetimeIndex,
    series: Mapping[str, Floats],
) -> Panel:
    lines = {name: (dates.to_numpy(), values) for name, values in series.items()}
    return Panel(figure, caption, title, "Date", axis, lines)


def _transmission_panels(past: Reconstruction, end: pd.Timestamp) -> list[Panel]:
    shown = np.flatnonzero((past.reported.cumsum() > _FEWEST_DEATHS) & (past.dates < end))
    dates = past.dates[shown]
    root = np.log(past.inferred.transmission[shown]) / 2
    contacts, alternative = np.log(past.actual.index[shown]), np.log(past.chosen.index[shown])
    deaths = {"Reported": past.reported[shown], "Smoothed": past.smoothed[shown]}
    split = {
        "Transmission, ½ ln α": root,
        "Contacts, ln c": contacts,
        "Residual, ln ψ": root - contacts,
        "Alternative transmission": root - contacts + alternative,
        "Alternative contacts": alternative,
    }
    return [
        _panel(
            "Figure 3",
            "US deaths, and the 31-day Gaussian mean from which transmission is inferred.",
            "Daily deaths",
            "Deaths a day",
            dates,
            deaths,
        ),
        _panel(
            "Figure 4",
            "The inferred transmission rate, split into measured contacts and a residual. Its "
            "jitter is reporting noise that the smoothing lets through.",
            "Transmission and its parts",
            "Logarithm",
            dates,
            split,
        ),
    ]


def _contact_panels(past: Reconstruction, end: pd.Timestamp) -> list[Panel]:
    normal = pd.Timestamp(Parameters().normal_date)
    shown = np.flatnonzero((past.dates >= normal) & (past.dates < end))[::2]
    actual, chosen = past.actual, past.chosen
    panels = {
        "Contacts at work": {
            "Employment": actual.employment,
            "Share working away from home": actual.away_from_home,
            "Work contacts": actual.work,
            "Alternative employment": chosen.employment,
            "Alternative work contacts": chosen.work,
        },
        "All contacts": {
            "Work contacts": actual.work,
            "Social contacts": actual.social,
            "All contacts": actual.index,
            "Alternative work contacts": chosen.work,
            "Alternative social contacts": chosen.social,
            "All alternative contacts": chosen.index,
        },
    }
    return [
        _panel(
            "Figure 6",
            "Contacts as measured, and on a path that glides from 19 March to 4 October.",
            title,
            "15 February = 1",
            past.dates[shown],
            {name: values[shown] for name, values in series.items()},
        )
        for title, series in panels.items()
    ]


def _epidemic_panels(
    figure: str, caption: str, dates: pd.DatetimeIndex, runs: Mapping[str, PaperRun]
) -> list[Panel]:
    panels = []
    for path, title, axis, scale in _EPIDEMIC:
        series = {name: scale * run.paths[path] for name, run in runs.items()}
        for name, run in runs.items():
            known = run.paths.get(f"known_{path}")
            if known is not None and known.any():
                series[f"{name}: those traced"] = scale * known
        panels.append(_panel(figure, caption, title, axis, dates, series))
    return panels

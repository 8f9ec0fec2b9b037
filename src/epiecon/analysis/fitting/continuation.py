"""A scenario that begins where a fitted history ends."""

from collections.abc import Mapping
from datetime import date, timedelta
from textwrap import wrap
from typing import Any

from epiecon.analysis.fitting.history import FittedHistory
from epiecon.analysis.fitting.populations import foreign_prices
from epiecon.errors import InputError
from epiecon.models._shared.disease import Course
from epiecon.models.augmented_seir.reproduction_number import infectious_days
from epiecon.scenario.scenario import Scenario
from epiecon.scenario.writing import toml_value

_HORIZON_DAYS = 365
_DAYS_TO_PREPARE = 7
_R_AIMED_AT = 0.85
_MOST_R0 = 50.0
_NOTES = {
    "latent_days": "infection to infectiousness",
    "incubation_days": "infection to symptoms",
    "infectious_days": "mean over all infections",
    "relative_infectiousness": "without symptoms",
    "gdp": "a year",
    "cost_per_quarantine_day": "besides lost wages, which output counts",
}


def continuing_scenario(
    history: FittedHistory, last: Mapping[Any, Any], place: str, given: Scenario
) -> str:
    """Return the file's text, from the `last` row of the history's table.

    `given` supplies the prices, the contacts and the models' options.
    """
    end, contacts = history.dates[-1].date(), given.population.contacts_per_day
    r0, infected, immune = _last_state(history)
    wider = last["r_high"] / last["r"] if last["r"] else 1.0
    title = "".join(filter(str.isprintable, place))[:150]
    disease = {key: value for key, value in history.disease if key != "r0"}
    sections = [
        _comment(
            f"Written by epiecon fit from the deaths up to {end}. Day 0 is the end of that day, "
            'and "No policy" carries on from the fitted deaths. Edit the policies, then run '
            "epiecon compare on this file."
        )
        + _lines(
            {"format": 1, "name": f"{title}, from {end}", "start_date": end, "days": _HORIZON_DAYS}
        ),
        "[disease]\n"
        + _comment(
            "r0 is not the disease's own R0. It is the transmission at the end of the data, with "
            "all the caution, distancing, masks and isolation then in force, as if nobody were "
            f'immune. "No policy" keeps all that as it was. Among those still susceptible it gives '
            f"R = {last['r']:.2f} (90% interval {last['r_low']:.2f} to {last['r_high']:.2f}). "
            f"Deaths say little of the last {(~history.informed).sum()} days, so this is the R of "
            "before then, carried on. The deaths ahead hang on it: try the ends of its interval."
        )
        + _lines({"r0": r0}, r0=f"90% interval {r0 / wider:.2f} to {r0 * wider:.2f}")
        + _comment("The fit assumed the rest. If you change them, fit again with --scenario.")
        + _lines(disease),
        "[population]\n"
        + _lines(
            {
                "size": history.population,
                "infected_share": infected,
                "immune_share": immune,
                "contacts_per_day": contacts,
                "imports_per_day": 0,
            },
            infected_share="latent and infectious; set so that deaths do not jump",
            immune_share="everyone else infected so far, the dead included",
            imports_per_day="r0 already accounts for infections from outside",
        ),
        _economy(given, history.population),
        _models(given),
        _policies(float(last["r"]), end),
    ]
    return "\n".join(sections)


def _last_state(history: FittedHistory) -> tuple[float, float, float]:
    """Return r0, and the shares infected and immune.

    A scenario starts on its growth path, so it can match one stock. That is the ill, from whom
    the next deaths come. The fitted R is level by then, which puts the others close as well.
    """
    transmission, run = history.replayed
    last = {name: float(values[-1]) for name, values in run.states.items()}
    r0 = float(transmission[-1]) * infectious_days(history.rates, 0.0, 0.0)
    if r0 > _MOST_R0:
        raise InputError(
            f"so few are still susceptible ({last['susceptible']:.1%}) that carrying on the last "
            f"deaths needs an r0 of {r0:.0f}, and the limit is {_MOST_R0:.0f}"
        )
    r0, ever = _rounded(r0), 1 - last["susceptible"]
    infected = min(ever, last["latent"] + last["silent"] + last["ill"])
    for _ in range(3):  # the growth path depends a little on the immune, and so on the infected
        population = {"infected_share": infected, "immune_share": ever - infected}
        disease = dict(history.disease) | {"r0": r0}
        ill = Course.of(Scenario.from_dict({"disease": disease, "population": population})).ill
        infected = min(ever, infected * last["ill"] / ill) if ill else infected
    return r0, _rounded(infected), min(_rounded(ever - infected), 1 - _rounded(infected))


def _economy(given: Scenario, population: int) -> str:
    """Leave defaults as comments, so that reports go on marking them as defaults."""
    economy = given.replace(
        {"population.size": population, "population.imports_per_day": 0}
    ).economy
    own = {key: value for key, value in economy if key in economy.model_fields_set}
    defaults = {
        key: _rounded(value, 3) if isinstance(value, float) else value
        for key, value in economy
        if key not in own
    }
    text = "[economy]\n" + "".join(map(_comment, foreign_prices(given, population))) + _lines(own)
    if defaults:
        text += _comment(
            "These are defaults: the United States in 2020, scaled to this population. To use "
            "your own figure, remove the # before it."
        ) + "".join(f"# {line}" for line in _lines(defaults).splitlines(keepends=True))
    return text


def _models(given: Scenario) -> str:
    options = {name: dict(table) for name, table in given.models.items()}
    options["macro_equilibrium"] = options.get("macro_equilibrium", {}) | {
        "voluntary_caution": False
    }
    note = "r0 already holds people's caution, which would count twice"
    return "\n".join(
        f"[models.{name}]\n{_lines(table, voluntary_caution=note)}"
        for name, table in options.items()
    )


def _policies(r: float, end: date) -> str:
    start = end + timedelta(min(_DAYS_TO_PREPARE, (date.max - end).days))
    cut = round(min(0.5, max(0.1, 1 - _R_AIMED_AT / max(r, _R_AIMED_AT))) * 20) / 20
    isolation = {"effectiveness": 0.3, "start": start}
    tracing = {"coverage": 0.5, "lookback_days": 7, "test_share_per_day": 0.003, "start": start}
    policies = {
        "Short lockdown": {"distancing": {"contact_reduction": 0.4, "start": start, "days": 42}},
        "Longer distancing": {
            "distancing": {"contact_reduction": cut, "start": start, "days": 180}
        },
        "More masks": {"masks": {"transmission_reduction": 0.15, "start": start}},
        "Isolate and mass test": {
            "isolation": isolation,
            "mass_testing": {"share_per_day": 0.02, "start": start, "days": 180},
        },
        "Isolate and trace": {"isolation": isolation, "tracing": tracing},
    }
    search = {
        "isolation": isolation,
        "distancing": {"contact_reduction": [0.0, 0.5], "start": start, "days": [0, 350]},
    }
    return "\n".join(
        [
            _comment(
                "Every lever below is on top of what was already being done: an isolation of 0.3 "
                "stops three in ten of the contacts that known cases still had. The settings are "
                "examples to edit. To give every policy a vaccine, remove the next two #."
            )
            + "# [background]\n# vaccination = { share_per_day = 0.003, start = 120 }\n",
            *(
                f"[policies.{toml_value(name)}]\n{_lines(levers)}"
                for name, levers in policies.items()
            ),
            _comment(
                "For epiecon optimize and frontier: each [low, high] is a range to choose from."
            )
            + f"[search]\n{_lines(search)}",
        ]
    )


def _rounded(value: float, figures: int = 6) -> float:
    return float(f"{value:.{figures}g}")


def _comment(text: str) -> str:
    return "".join(f"# {line}\n" for line in wrap(text, 96))


def _lines(table: Mapping[str, object], **notes: str) -> str:
    lines = []
    for key, value in table.items():
        line, note = f"{key} = {toml_value(value)}", (_NOTES | notes).get(key)
        lines.append(f"{line:<31} # {note}\n" if note else f"{line}\n")
    return "".join(lines)

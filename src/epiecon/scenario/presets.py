"""Commented scenarios to start from, for four kinds of disease."""

import re
from typing import NamedTuple

from epiecon.errors import refusal, suggest
from epiecon.files import PathLike, require_new, write_file
from epiecon.scenario.loading import example_text
from epiecon.scenario.search import SUGGESTED_SEARCH
from epiecon.scenario.sections import Disease

ILLUSTRATIVE = "illustrative"
_HORNSTEIN = "Hornstein (2021), Richmond Fed Working Paper 21-08"


class Preset(NamedTuple):
    """A disease: each value with its source, or marked as illustrative."""

    title: str
    values: dict[str, tuple[float, str]]
    r0_range: tuple[float, float]  # illustrative, for the commented [uncertainty] table


PRESETS = {
    "covid19": Preset(
        "COVID-19, United States, spring 2020",
        {
            "r0": (2.5, "Berger, Herkenhoff and Mongey (2020)"),
            "latent_days": (3, _HORNSTEIN),
            "incubation_days": (6, _HORNSTEIN),
            "infectious_days": (8, _HORNSTEIN),
            "symptomatic_share": (0.6, _HORNSTEIN),
            "relative_infectiousness": (0.6, _HORNSTEIN),
            "infection_fatality_rate": (0.01, _HORNSTEIN),
        },
        (2.0, 3.2),
    ),
    "influenza": Preset(
        "Pandemic influenza",
        {
            "r0": (
                1.8,
                "median for 1918 and 1968 in Biggerstaff et al. (2014), BMC Infect Dis 14:480",
            ),
            "latent_days": (1, ILLUSTRATIVE),
            "incubation_days": (2, ILLUSTRATIVE),
            "infectious_days": (4, ILLUSTRATIVE),
            "symptomatic_share": (0.67, ILLUSTRATIVE),
            "relative_infectiousness": (0.5, ILLUSTRATIVE),
            "infection_fatality_rate": (0.002, ILLUSTRATIVE),
        },
        (1.5, 2.3),
    ),
    "sars": Preset(
        "SARS, as in 2003",
        {
            "r0": (2.7, "early Hong Kong, without superspreading; Table 3 of PMC7908312 (2021)"),
            "latent_days": (4.1, ILLUSTRATIVE),
            "incubation_days": (4.6, "Hong Kong; Table 3 of PMC7908312 (2021)"),
            "infectious_days": (8, ILLUSTRATIVE),
            "symptomatic_share": (0.95, ILLUSTRATIVE),
            "relative_infectiousness": (0.2, ILLUSTRATIVE),
            "infection_fatality_rate": (
                0.096,
                "774 deaths in 8,098 cases, as given in arXiv:1007.0908",
            ),
        },
        (2.2, 3.7),
    ),
    "variant": Preset(
        "A highly transmissible variant",
        {
            "r0": (6, ILLUSTRATIVE),
            "latent_days": (3, ILLUSTRATIVE),
            "incubation_days": (5, ILLUSTRATIVE),
            "infectious_days": (8, ILLUSTRATIVE),
            "symptomatic_share": (0.6, ILLUSTRATIVE),
            "relative_infectiousness": (0.6, ILLUSTRATIVE),
            "infection_fatality_rate": (0.003, ILLUSTRATIVE),
        },
        (5.0, 8.0),
    ),
}

_HEADER = """\
# An epiecon scenario. Edit it, then run: epiecon compare FILE
# Shares are fractions: 60% is 0.6. A lever acts for `days` days from day `start`; without `start`
# it begins on day 0, and without `days` it never ends. "No policy" is always compared too.

"""

_EXTRAS = """
# Options of one model; `epiecon models contact_network` lists them.
# [models.contact_network]
# agents = 1_000_000

# For `epiecon optimize` and `epiecon frontier`: a policy in which [low, high] is free to choose.
{search}

# For intervals in `epiecon compare`, and for `epiecon sensitivity`. The range is illustrative.
# [uncertainty]
# "disease.r0" = {{ low = {low}, high = {high} }}
"""


def preset_text(disease: str = "covid19") -> str:
    """Return the bundled example with a preset's disease in it."""
    if disease.casefold() not in PRESETS:
        raise refusal(f"{disease} is not a disease preset.", f"{suggest(disease, PRESETS)}")
    preset = PRESETS[disease.casefold()]
    section = "[disease]\n" + "".join(
        f"# {Disease.model_fields[key].description}\n{f'{key} = {value}':<31} # {source}\n"
        for key, (value, source) in preset.values.items()
    )
    text = re.sub(r"(?s)\[disease\]\n.*?\n(?=\n\[)", lambda _: section, example_text())
    text = re.sub(r"(?m)^name = .*$", f'name = "{preset.title}"', text)
    search = "\n".join(f"# {line}" for line in SUGGESTED_SEARCH.splitlines())
    low, high = preset.r0_range
    return _HEADER + text + _EXTRAS.format(search=search, low=low, high=high)


def init(path: PathLike, *, disease: str = "covid19", force: bool = False) -> None:
    """Write a commented scenario to edit.

    Args:
        path: The file to write.
        disease: The preset to start from, such as "covid19", "influenza", "sars" or "variant".
        force: Replace the file if it exists.

    Example:
        >>> epiecon.init("flu.toml", disease="influenza")
        >>> epiecon.load_scenario("flu.toml").disease.r0
        1.8
    """
    text = preset_text(disease)
    require_new(path, force=force)
    write_file(path, text)

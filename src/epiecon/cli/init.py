"""`epiecon init`."""

from pathlib import Path

from epiecon.cli.options import Country, Force
from epiecon.cli.output import tell_scenario_written


def init(
    file: Path, /, *, disease: str = "covid19", country: Country = None, force: Force = False
) -> None:
    """Write a commented scenario to edit.

    Parameters
    ----------
    file
        Where to write it, such as scenario.toml.
    disease
        covid19, covid19_observed, influenza, influenza_1918, sars or variant. With --country,
        covid19 stands for covid19_observed.
    """
    import epiecon

    epiecon.init(file, disease=disease, force=force, country=country)
    tell_scenario_written(file, "it")

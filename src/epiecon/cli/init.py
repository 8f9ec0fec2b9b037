"""`epiecon init`."""

from pathlib import Path

from epiecon.cli.options import Force
from epiecon.cli.output import tell_scenario_written


def init(file: Path, /, *, disease: str = "covid19", force: Force = False) -> None:
    """Write a commented scenario to edit.

    Parameters
    ----------
    file
        Where to write it, such as scenario.toml.
    disease
        covid19, influenza, sars or variant.
    """
    import epiecon

    epiecon.init(file, disease=disease, force=force)
    tell_scenario_written(file, "it")

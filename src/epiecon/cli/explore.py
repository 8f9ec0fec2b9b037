"""`epiecon explore`."""

from typing import Annotated

from cyclopts import Parameter

from epiecon.cli.options import Country, ScenarioFile, scenario_for


def explore(
    scenario: ScenarioFile = None,
    *,
    country: Country = None,
    port: Annotated[
        int | None, Parameter(help="The port to use. Without it, 8765 or else any that is free.")
    ] = None,
    no_browser: Annotated[bool, Parameter(help="Print the address, but open no browser.")] = False,
) -> None:
    """Change a scenario with sliders in a local web page, and see the answer redraw."""
    from epiecon.explorer.server import explore

    explore(scenario_for(scenario, country), port=port, open_browser=not no_browser)

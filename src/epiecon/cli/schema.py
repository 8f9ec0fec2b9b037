"""`epiecon schema`."""

import json


def schema() -> None:
    """Print the JSON Schema of a scenario file, for editors."""
    import epiecon

    print(json.dumps(epiecon.scenario_schema(), indent=2))

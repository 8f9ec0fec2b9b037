"""`epiecon countries`."""

import json
import sys
from typing import Any

from epiecon.cli.options import Format
from epiecon.cli.output import print_block
from epiecon.cli.terminal import say


def countries(country: str | None = None, /, *, format: Format = "table") -> None:
    """List the countries, or show one's defaults with their years and sources.

    Parameters
    ----------
    country
        A name, or an ISO code of two or three letters.
    """
    import pandas as pd

    from epiecon.report import countries as about
    from epiecon.report import csv_text

    rows = about.places() if country is None else about.defaults_of(country)
    if format == "json":
        whole: dict[str, Any] = (
            {"countries": rows} if country is None else about.identity(country) | {"defaults": rows}
        )
        print(json.dumps(whole, indent=2))
    elif format == "csv":
        sys.stdout.write(csv_text(pd.DataFrame(rows)))
    elif country is None:
        print_block(about.places_table(rows))
        say("For one country's figures and their sources: epiecon countries NAME")
    else:
        print_block(about.defaults_table(country))

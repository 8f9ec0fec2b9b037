"""`epiecon reproduce`."""

from pathlib import Path

from epiecon.cli.options import Format, Scheduler, Workers
from epiecon.cli.output import deliver
from epiecon.files import require_writable


def reproduce(
    paper: str | None = None,
    /,
    *,
    data: Path | None = None,
    format: Format = "table",
    out: Path | None = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> int:
    """Recompute the papers, and set published against computed.

    Exits with 1 if a figure that should reproduce misses its tolerance.

    Parameters
    ----------
    paper
        hornstein, kobayashi, berger, kolumbus or melosi. Without one, all five.
    data
        The folder of public US data that Hornstein's tables need.
    out
        Also write a report here, with the papers' figures redrawn.
    """
    import epiecon

    if out is not None:
        require_writable(out)
    result = epiecon.reproduce(
        paper, data=data, plots=out is not None, workers=workers, scheduler=scheduler
    )
    deliver(result, format, out)
    return 1 if len(result.missed) else 0

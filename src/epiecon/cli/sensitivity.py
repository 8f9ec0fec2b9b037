"""`epiecon sensitivity`."""

from math import isfinite
from pathlib import Path

from epiecon.cli import options
from epiecon.cli.output import ByModel, deliver
from epiecon.errors import refusal
from epiecon.limits import MAX_DRAWS

_USUAL_POINTS = {1: 11, 2: 7}  # by the number of keys


def sensitivity(
    scenario: Path | None = None,
    /,
    *,
    country: options.Country = None,
    model: options.Models = None,
    sweep: list[str] | None = None,
    draws: int | None = None,
    runs: int = 2,
    seed: options.Seed = 0,
    format: options.Format = "table",
    by_model: ByModel = False,
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Show what the answer hangs on: Sobol indices, or a sweep of one or two keys.

    Parameters
    ----------
    scenario
        A scenario file. Sobol indices are for the keys in its [uncertainty] table.
    sweep
        KEY=LOW:HIGH, KEY=LOW:HIGH:POINTS or KEY=A,B,C, as in disease.r0=1.5:4. Once or twice.
    draws
        Draws for the indices. Without it, 256, or 64 in a stochastic model.
    runs
        Runs of a stochastic model at each point of a sweep.
    """
    import epiecon

    asked = options.scenario_for(scenario, country, needed=True)
    job = options.running(out, workers, scheduler, models=model, runs=runs, seed=seed)
    axes = (
        dict(_parse_sweep(text, _USUAL_POINTS.get(len(sweep), 2)) for text in sweep)
        if sweep
        else {}
    )
    if len(axes) < len(sweep or ()):
        raise refusal("--sweep names one key twice.", "Sweep two different keys, or one.")
    result = epiecon.sensitivity(asked, sweep=axes, draws=draws, **job)
    deliver(result, format, out, by_model)


def _parse_sweep(text: str, usual_points: int) -> tuple[str, list[float]]:
    key, _, values = text.rpartition("=")
    try:
        if key and ":" not in values:
            return key.strip(), [float(value) for value in values.split(",")]
        ends = values if values.count(":") > 1 else f"{values}:{usual_points}"
        low, high, points = map(float, ends.split(":"))
    except ValueError:
        pass
    else:
        if (
            key
            and low < high
            and isfinite(high - low)
            and 2 <= points <= MAX_DRAWS
            and points % 1 == 0
        ):
            step = (high - low) / (points - 1)
            return key.strip(), [float(f"{low + i * step:.12g}") for i in range(int(points))]
    raise refusal(
        f"--sweep {text} is not a range.",
        "Write KEY=LOW:HIGH, KEY=LOW:HIGH:POINTS or KEY=A,B,C, as in --sweep disease.r0=1.5:4:11.",
    )

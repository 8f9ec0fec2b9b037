"""`epiecon compare`."""

from __future__ import annotations

from math import isfinite
from typing import TYPE_CHECKING, Annotated, Any

from cyclopts import Parameter

from epiecon.cli.options import (
    DEFAULT_OUT,
    UNFINISHED,
    Format,
    Models,
    Out,
    Runs,
    ScenarioFile,
    Scheduler,
    Seed,
    Workers,
)
from epiecon.cli.output import deliver, print_headline, warn_by_cell
from epiecon.cli.terminal import print_table, say
from epiecon.files import require_writable

if TYPE_CHECKING:
    from epiecon.results.comparison import Comparison


def compare(
    scenario: ScenarioFile = None,
    /,
    *,
    model: Models = None,
    runs: Runs = 8,
    draws: Annotated[int, Parameter(help="Draws from [uncertainty], if it is there.")] = 128,
    seed: Seed = 0,
    format: Format = "table",
    out: Out = DEFAULT_OUT,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every policy of a scenario in every model: the main job."""
    import epiecon

    require_writable(out)
    result = epiecon.compare(
        scenario,
        models=model,
        runs=runs,
        draws=draws,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        checkpoint=out / UNFINISHED,
    )
    warn_by_cell(result.calibration, result.summary)
    deliver(result, format, out, _print)


def _print(result: Comparison) -> None:
    from epiecon.report.text.numbers import count

    scenario = result.scenario
    say(
        f"{scenario.name}: {count(scenario.population.size)} people, {scenario.days:,} days\n",
        "bold",
    )
    for model in result.calibration.to_dict("records"):
        say(str(model["model"]), "bold")
        if model["status"] != "ok":
            say(f"Unavailable: {model['reason']}.\n")
            continue
        say(_achieved(model))
        rows = result.summary[result.summary["model"] == model["model"]].to_dict("records")
        _print_policies(rows, scenario.economy.currency)
    say(
        "* Least total cost in that model; ~ within chance of it.\n"
        "Later: deaths after the horizon if the levers ended there. They are not in the cost.\n"
    )
    print_headline(result)


def _achieved(model: dict[Any, Any]) -> str:
    doubling = model["doubling_days"]
    growth = f"doubling in {doubling:.1f} days" if isfinite(doubling) else "no growth"
    runs = f"; means of {model['runs']:,} runs" if model["runs"] > 1 else ""
    return (
        f"R0 {model['r0']:.2f}, {growth}, fatality rate {100 * model['fatality_rate']:.3g}%{runs}"
    )


def _print_policies(rows: list[dict[Any, Any]], currency: str) -> None:
    from epiecon.report.text.numbers import count, money, percent

    columns: dict[str, Any] = {
        "Deaths": lambda row: count(row["deaths"], short=True),
        "90% range": lambda row: "–".join(
            count(row[f"deaths_{end}"], short=True) for end in ("low", "high")
        ),
        "Later": lambda row: count(row["deaths_after_horizon"], short=True),
        "Infected": lambda row: percent(row["infected_share"], short=True),
        "Output lost": lambda row: percent(row["output_loss_share"], short=True),
        "Total cost": lambda row: money(row["total_cost"], currency, short=True),
        "Best in": lambda row: percent(row["chance_best"], short=True),
    }
    if all(row["interval"] == "none" for row in rows):
        del columns["90% range"]
    del columns["Infected" if "chance_best" in rows[0] else "Best in"]
    table = [
        [("* " if row["rank"] == 1 else "~ " if row["close_to_best"] else "  ") + row["policy"]]
        + ([cell(row) for cell in columns.values()] if row["status"] == "ok" else ["unavailable"])
        for row in rows
    ]
    reasons = dict.fromkeys(row["reason"] for row in rows if row["status"] != "ok")
    notes = [f"Unavailable: {reason}." for reason in reasons]
    if len(reasons) > 1:
        notes = [f"{row['policy']}: {row['reason']}." for row in rows if row["status"] != "ok"]
    print_table(["  Policy", *columns], table, notes=notes)

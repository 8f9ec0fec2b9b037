"""`epiecon optimize`."""

from __future__ import annotations

from math import isnan
from typing import TYPE_CHECKING, Any

from epiecon.cli import options
from epiecon.cli.output import deliver, print_headline, warn_by_cell
from epiecon.cli.terminal import print_table, printable, say
from epiecon.files import require_writable

if TYPE_CHECKING:
    from epiecon.results.optimum import Optimum


def optimize(
    scenario: options.SearchScenario,
    /,
    *,
    model: options.Models = None,
    max_deaths: float | None = None,
    max_daily_tests: float | None = None,
    max_ill: float | None = None,
    count_later_deaths: options.CountLaterDeaths = False,
    evaluations: options.Evaluations = None,
    runs: options.Runs = 8,
    seed: options.Seed = 0,
    format: options.Format = "table",
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Find the best policy in each model, and the one safest across them.

    Parameters
    ----------
    max_deaths
        Minimise the cost other than lives, with at most this many deaths.
    max_daily_tests
        Allow at most this many tests on any day.
    max_ill
        Allow at most this many people to be ill at once.
    """
    import epiecon

    require_writable(out)
    result = epiecon.optimize(
        scenario,
        models=model,
        max_deaths=max_deaths,
        max_daily_tests=max_daily_tests,
        max_ill=max_ill,
        count_later_deaths=count_later_deaths,
        evaluations=evaluations,
        runs=runs,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        checkpoint=out / options.UNFINISHED,
    )
    warn_by_cell(result.calibration, result.summary.drop(columns="policy"))
    deliver(result, format, out, _print)


def _print(result: Optimum) -> None:
    from epiecon.report.text.numbers import count, money, percent

    currency = result.scenario.economy.currency
    best = result.summary.to_dict("records")
    rows = [
        [
            row["model"] + (" (over a cap)" if row["status"] == "infeasible" else ""),
            count(row["deaths"], short=True),
            count(row["deaths_after_horizon"], short=True),
            percent(row["output_loss_share"], short=True),
            money(row["economic_cost"], currency, short=True),
            money(row["total_cost"], currency, short=True),
        ]
        if row["status"] != "unavailable"
        else [row["model"], "unavailable"]
        for row in best
    ]
    print_table(
        ["Model", "Deaths", "Later deaths", "Output lost", "Cost besides lives", "Total cost"],
        rows,
        title="Each model's best policy",
        notes=[f"{row['model']}: {row['reason']}." for row in best if row["status"] != "ok"],
    )
    if result.robust:
        _print_regret(result, currency)
    print_headline(result)
    if result.policies:
        say("\n# To paste into a scenario:")
        print(printable(result.to_toml()), end="")  # unwrapped, or it would not be TOML


def _print_regret(result: Optimum, currency: str) -> None:
    from epiecon.report.text.numbers import money

    def regret(row: dict[Any, Any]) -> str:
        if isnan(row["regret"]):
            return "unavailable"
        return money(row["regret"], currency, short=True) if row["feasible"] else "over a cap"

    searched = result.summary.loc[result.summary["status"] != "unavailable", "model"]
    table = result.regret[result.regret["model"].isin(searched)]
    print_table(
        ["If this model were true:", *(name.replace("_", "\n") for name in searched)],
        [
            [str(policy), *map(regret, rows.to_dict("records"))]
            for policy, rows in table.groupby("policy", sort=False)
        ],
        title="Regret: the cost above that model's best",
    )

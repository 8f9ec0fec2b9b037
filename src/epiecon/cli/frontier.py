"""`epiecon frontier`."""

from __future__ import annotations

from math import isinf, isnan
from typing import TYPE_CHECKING, Any

from epiecon.cli import options
from epiecon.cli.output import deliver, print_headline, warn_by_cell
from epiecon.cli.terminal import print_table
from epiecon.files import require_writable

if TYPE_CHECKING:
    from epiecon.results.frontier import Frontier


def frontier(
    scenario: options.SearchScenario,
    /,
    *,
    model: options.Models = None,
    count_later_deaths: options.CountLaterDeaths = False,
    evaluations: options.Evaluations = None,
    runs: options.Runs = 8,
    seed: options.Seed = 0,
    format: options.Format = "table",
    out: options.Out = options.DEFAULT_OUT,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
) -> None:
    """Trace the best trade-off of deaths against cost, and place your policies on it."""
    import epiecon

    require_writable(out)
    result = epiecon.frontier(
        scenario,
        models=model,
        count_later_deaths=count_later_deaths,
        evaluations=evaluations,
        runs=runs,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        checkpoint=out / options.UNFINISHED,
    )
    warn_by_cell(result.calibration, result.summary)
    deliver(result, format, out, _print)


def _print(result: Frontier) -> None:
    from epiecon.report.text.numbers import count, money

    def price(amount: float) -> str:
        return money(amount, result.scenario.economy.currency, short=True)

    def cells(row: dict[Any, Any]) -> list[str]:
        if row["status"] != "ok":
            return [row["policy"], "unavailable"]
        low, high = row["preferred_from"], row["preferred_to"]
        preferred = (
            "never"
            if isnan(low)
            else f"{price(low)} {'or more' if isinf(high) else f'to {price(high)}'}"
        )
        figures = [price(row["economic_cost"]), price(row["excess_cost"]), preferred]
        return [row["policy"], count(row["counted_deaths"], short=True), *figures]

    for model, rows in result.summary.groupby("model", sort=False):
        print_table(
            [
                "Policy",
                "Deaths",
                "Cost besides\nlives",
                "Above the\nfrontier",
                "Best if a life\nis worth",
            ],
            map(cells, rows.to_dict("records")),
            title=str(model),
            notes=[f"Unavailable: {reason}." for reason in rows["reason"].dropna().unique()],
        )
    print_headline(result)

"""Whether the choice survives another price of distancing."""

from math import sqrt

from epiecon.report.blocks import Block, Cell, Folded, Key, Table
from epiecon.report.comparison.grid import Grid
from epiecon.report.text.grammar import sentence
from epiecon.report.text.numbers import percent
from epiecon.scenario.economy import PRICE_CASES

_NAMES = {
    "low": "the low price",
    "observed": "the observed price",
    "high": "the high price",
    "model": "each model’s own price",
}
_HISTORY = {
    "low": "as in economies that had adapted",
    "observed": "as in spring 2020",
    "high": "as in the hardest hit tenth of countries",
}
_DEEP_CUT = 0.6


def costs_by_price(grid: Grid) -> dict[str, dict[str, dict[str, float]]]:
    """Return total costs by price, model and policy, for the models that have a choice."""
    costs: dict[str, dict[str, dict[str, float]]] = {}
    for row in [] if grid.result.prices is None else grid.result.prices.to_dict("records"):
        if row["model"] in grid.choices:
            own = costs.setdefault(row["price"], {}).setdefault(row["model"], {})
            own[row["policy"]] = row["total_cost"]
    return costs


def _choices(grid: Grid) -> dict[str, dict[str, str]]:
    return {
        price: {model: min(own, key=own.__getitem__) for model, own in by_model.items()}
        for price, by_model in costs_by_price(grid).items()
    }


def price_names(cases: list[str]) -> str:
    """Name some prices as alternatives: "the low or high price"."""
    *first, last = [case for case in cases if case != "model"] or [""]
    fitted = " or ".join(filter(None, [", ".join(first), last]))
    own = [_NAMES["model"]] if "model" in cases else []
    return " or ".join([*([f"the {fitted} price"] if fitted else []), *own])


def described(grid: Grid, price: str) -> str:
    """Say what a price of distancing amounts to."""
    loss, text = PRICE_CASES[price], "as in its paper, where it has one"
    if isinstance(loss, float):
        lost = percent(loss * (1 - sqrt(1 - _DEEP_CUT)))
        text = f"{percent(_DEEP_CUT)} fewer contacts cost {lost} of output, {_HISTORY[price]}"
    return text + ("; used here" if loss == grid.scenario.economy.distancing_loss else "")


def other_prices(grid: Grid) -> list[Block]:
    """Show each model's choice at each price, if any of them changes."""
    choices = _choices(grid)
    if all(chosen == grid.choices for chosen in choices.values()):
        return []
    rows: list[list[str | Cell | Key]] = []
    for price, chosen in choices.items():
        for policy in dict.fromkeys(chosen.values()):
            models = [model for model in chosen if chosen[model] == policy]
            who = sentence(grid.some(models))[:-1]
            rows.append([_NAMES[price].removeprefix("the ").capitalize(), grid.keys[policy], who])
    caption = (
        "A model chooses among the policies that it can express. The prices come from 46 "
        "countries in 2020 and 2021, whose data fix their level and hardly their shape."
    )
    title = "Each model’s choice at each price of distancing"
    return [Folded(title, [Table(["Price", "Lowest total cost", "In"], rows, "", caption, 3)])]

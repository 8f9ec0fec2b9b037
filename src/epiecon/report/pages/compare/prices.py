"""Whether the choice survives another price of distancing."""

from math import sqrt

from epiecon.report.blocks import Block, Cell, Key, Table
from epiecon.report.comparison.grid import Grid
from epiecon.report.text.grammar import listed, quoted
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


def survival(grid: Grid) -> list[str]:
    """Say at which prices some model would choose otherwise, or that none would."""
    choices, texts = _choices(grid), []
    for price, chosen in choices.items():
        movers: dict[str, list[str]] = {}
        for model, policy in chosen.items():
            if policy != grid.choices[model]:
                movers.setdefault(policy, []).append(model)
        if movers:
            changes = (f"{listed(models)} would prefer {quoted(p)}" for p, models in movers.items())
            texts.append(f"At {_NAMES[price]}, {'; '.join(changes)}.")
    if texts or not choices:
        return texts
    who = "No model changes its choice" if len(grid.choices) > 1 else "The choice stays the same"
    return [f"{who} at any of these prices of distancing."]


def other_prices(grid: Grid) -> list[Block]:
    """Show each model's choice at each price."""
    if not (choices := _choices(grid)):
        return []
    rows: list[list[str | Cell | Key]] = []
    for price, chosen in choices.items():
        loss, name = PRICE_CASES[price], _NAMES[price].removeprefix("the ").capitalize()
        note = "as in its paper, where it has one"
        if isinstance(loss, float):
            note = f"{percent(loss * (1 - sqrt(1 - _DEEP_CUT)))} of output, {_HISTORY[price]}"
        name += ", used here" if loss == grid.scenario.economy.distancing_loss else ""
        for place, policy in enumerate(dict.fromkeys(chosen.values())):
            models = [model for model in chosen if chosen[model] == policy]
            who = "Every model" if len(models) == len(chosen) > 1 else listed(models)
            rows.append([Cell(name, note) if place == 0 else "", grid.keys[policy], who])
    caption = (
        f"Each price is given as the cost of cutting contacts by {percent(_DEEP_CUT)}. It comes "
        "from 46 countries in 2020 and 2021, whose data fix its level and hardly its shape."
    )
    table = Table(["Price of distancing", "Lowest total cost", "In"], rows, "", caption, 3)
    return [" ".join(survival(grid)), table]

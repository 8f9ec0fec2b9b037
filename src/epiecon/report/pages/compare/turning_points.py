"""What would change a recommendation: the value of a life, the price of distancing, and R."""

from epiecon.report.blocks import Block, Cell, Key, Table
from epiecon.report.comparison.claims import FURTHEST, Claims, Switch
from epiecon.report.comparison.grid import Grid
from epiecon.report.pages.compare.prices import described, price_names
from epiecon.report.text.grammar import listed, quoted, several, the_models
from epiecon.report.text.numbers import number


def what_would_change_it(claims: Claims) -> list[str]:
    """Say where the choice turns, and what was tried without turning it."""
    texts, stands = _value_of_life(claims), []
    if masks := _masks(claims):
        price = claims.grid.money(claims.grid.scenario.economy.cost_per_mask_day or 0)
        texts.append(f"Masks are guessed at {price} a day: {_choices(claims.grid, masks)}.")
    moved: dict[str, list[str]] = {}
    for case, policy in (prices := claims.by_price()).items():
        if policy != claims.policy:
            moved.setdefault(policy, []).append(case)
    for policy, cases in moved.items():
        texts.append(f"With distancing at {price_names(cases)}, choose {quoted(policy)}.")
    if prices and not moved:
        stands.append("at every price of distancing tried")

    turns, holds = _r0(claims)
    stands += holds
    return (
        texts + turns + ([f"The recommendation stands {', and '.join(stands)}."] if stands else [])
    )


def _r0(claims: Claims) -> tuple[list[str], list[str]]:
    """Give sentences on where R0 turns the choice, or else a phrase for where it stands."""
    (models, here, there), r0 = claims.by_r0(), claims.grid.scenario.disease.r0
    if not there:
        return ["R₀ was not varied."], []
    some = several(len(models), "model") if len(models) > 1 else the_models(models)
    basis = f" (tried in {some})" if len(models) < len(claims.judges) else ""
    if here != claims.policy:  # the rule chooses otherwise on those models, as it is
        cases: dict[str, list[str]] = {}
        for one in sorted([*there, Switch(r0, here)]):
            cases.setdefault(one.policy, []).append(number(one.at))
        choices = "; ".join(f"{quoted(name)} at R₀ {listed(at)}" for name, at in cases.items())
        checked = f"R₀ was checked on {some} alone."
        return [f"{checked} On that basis the recommendation would be {choices}."], []
    if turns := [one for one in there if one.policy != here]:
        changes = "; ".join(f"at {number(one.at)}, choose {quoted(one.policy)}" for one in turns)
        return [f"R₀ is taken as {number(r0)}: {changes}{basis}."], []
    return [], [f"with R₀ at {' or '.join(number(one.at) for one in there)}{basis}"]


def _value_of_life(claims: Claims) -> list[str]:
    grid, price = claims.grid, claims.grid.scenario.price_of_life
    if not price:
        return ["Deaths are given no cost."]
    counted = f"Each death is counted at {grid.money(price)}"
    if not (turns := claims.turning_points(price, "life_cost")):
        return [f"{counted}; {FURTHEST} times less or more would change nothing."]
    return [" ".join([f"{counted}: {_choices(grid, turns)}.", *held_behaviour(grid)])]


def _masks(claims: Claims) -> dict[str, Switch]:
    """The default price of masks is only illustrative, and in a poor country it can decide."""
    economy = claims.grid.scenario.economy
    if "cost_per_mask_day" in economy.model_fields_set:
        return {}
    turns = claims.turning_points(economy.cost_per_mask_day, "mask_cost")
    return {side: turn for side, turn in turns.items() if side == "below"}


def _choices(grid: Grid, turns: dict[str, Switch]) -> str:
    return "; ".join(
        f"{side} {grid.money(turn.at)}, choose {quoted(turn.policy)}"
        for side, turn in turns.items()
    )


def held_behaviour(grid: Grid) -> list[str]:
    """Say that a switch found by pricing anew is rough, where people heed that price."""
    if not (models := grid.weighing_lives(grid.choices)):
        return []
    return [f"That is rough: caution in {the_models(models)} moves with this value too."]


def table(claims: Claims) -> list[Block]:
    """List each case that was tried, with the policy that it recommends."""
    grid = claims.grid
    rows: list[list[str | Cell | Key]] = []

    def add(case: str | Cell, policy: str) -> None:
        same = policy == claims.policy
        rows.append([case, Cell("The same policy", style="quiet") if same else grid.keys[policy]])

    for side, turn in claims.turning_points(grid.scenario.price_of_life, "life_cost").items():
        add(f"A life is valued just {side} {grid.money(turn.at)}", turn.policy)
    for side, turn in _masks(claims).items():
        add(f"Masks cost just {side} {grid.money(turn.at)} a person a day", turn.policy)
    for price, policy in claims.by_price().items():
        add(Cell(f"Distancing has {price_names([price])}", described(grid, price)), policy)
    models, here, there = claims.by_r0()
    r0 = grid.scenario.disease.r0
    for one in sorted([*there, *([Switch(r0, here)] if there and here != claims.policy else [])]):
        add(Cell(f"R₀ is {number(one.at)}", f"in {the_models(models)}"), one.policy)
    if (later := claims.with_later_deaths()) and later != claims.policy:
        add("Deaths after the horizon are counted", later)
    caption = "One thing changes at a time. For more values, run epiecon sensitivity --sweep."
    return [Table(["If", "Choose"], rows, "", caption, 2)] if rows else []

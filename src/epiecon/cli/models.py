"""`epiecon models`."""

import json
import sys
from typing import Any

from epiecon.cli.options import Format
from epiecon.cli.terminal import print_table, say


def models(model: str | None = None, /, *, format: Format = "table") -> None:
    """Show which levers each model has, or one model's parameters.

    Parameters
    ----------
    model
        A model whose parameters and scenario options to list.
    """
    from epiecon.models.describing import describe_models
    from epiecon.report import csv_text
    from epiecon.results.base import records

    table = describe_models(model)
    if format == "json":
        print(json.dumps({"parameters" if model else "levers": records(table)}, indent=2))
    elif format == "csv":
        sys.stdout.write(csv_text(table))
    elif model:
        _print_model(model, records(table))
    else:
        _print_matrix(records(table))


def _print_matrix(rows: list[dict[str, Any]]) -> None:
    from epiecon.models.registry import built_in
    from epiecon.models.support import trait

    support = {(row["lever"], row["model"]): row["support"] for row in rows}
    levers, names = (list(dict.fromkeys(keys)) for keys in zip(*support, strict=True))
    titles = [trait(built_in(name), "title") for name in names]
    about = [
        (f"{title}\n{name}", *(trait(built_in(name), t) for t in ("brings", "citation")))
        for name, title in zip(names, titles, strict=True)
    ]
    print_table(["Model", "What it brings", "Paper"], about, text_columns=3)
    matrix = [[lever, *(support.get((lever, name), "") for name in names)] for lever in levers]
    shared = [[cell.replace("unavailable", "no") for cell in row] for row in matrix if all(row)]
    headings = ["Lever", *(title.replace(" ", "\n") for title in titles)]
    print_table(headings, shared, text_columns=len(names) + 1)
    say("Native levers are the paper's own; extended ones are our additions to it.")
    say("Triggers are on-off rules.")
    say("For how each acts, and a model's parameters: epiecon models MODEL")


def _print_model(name: str, rows: list[dict[str, Any]]) -> None:
    from epiecon.models.registry import built_in
    from epiecon.models.support import support_of, trait

    model = built_in(name)
    say(f"{name}: {trait(model, 'brings')}", "bold")
    say(f"{trait(model, 'citation')}\n")
    levers = [(lever, *support) for lever, support in support_of(model).items()]
    print_table(["Lever", "Support", "How it acts"], levers, text_columns=3)
    titles = {
        "run": f"Parameters, for: epiecon run {name} --set NAME=VALUE",
        "scenario": f"Options, for [models.{name}] in a scenario",
    }
    for used_by, title in titles.items():
        if listed := [_cells(row) for row in rows if row["used_by"] == used_by]:
            headings = ["Name", "Symbol", "Default", "Meaning, [unit] and (source)"]
            print_table(headings, listed, title=title, text_columns=4)


def _cells(row: dict[str, Any]) -> list[str]:
    default = row["default"]
    shown = f"{default:.6g}" if isinstance(default, float) else json.dumps(default).strip('"')
    parts = [
        row["meaning"],
        row["choices"] and f"{{{', '.join(map(str, row['choices']))}}}",
        row["unit"] and f"[{row['unit']}]",
        row["source"] and f"({row['source']})",
    ]
    meaning = " ".join(filter(None, parts))
    return [row["name"], row["symbol"], "unset" if default is None else shown, meaning]

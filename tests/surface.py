"""List everything that a program may rely on, a line each.

`python tests/surface.py` adds what is new to the pinned list. It never takes a line out.
"""

import inspect
from dataclasses import fields, is_dataclass

from pydantic import BaseModel

import epiecon
from epiecon.cli.main import COMMANDS, build_app
from epiecon.explorer.app import Explorer
from epiecon.models.registry import built_in, model_names
from epiecon.scenario.schedule import Levers
from samples import FIXTURES, sample_results


def call(name, function):
    yield f"python {name}()"
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind is parameter.KEYWORD_ONLY else f" at {position}"
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        yield f"python {name}({parameter.name}{default}){place}"


def members(name, kind):
    yield f"python {name}"
    if is_dataclass(kind):
        yield from (f"python {name}.{field.name}" for field in fields(kind))
    for position, field in enumerate(getattr(kind, "_fields", ())):
        yield f"python {name}.{field} at {position}"
    for member, value in vars(kind).items():
        if member.startswith("_") or hasattr(BaseModel, member):
            continue
        if isinstance(value, classmethod) or inspect.isfunction(value):
            yield from call(f"{name}.{member}", getattr(kind, member))
        else:
            yield f"python {name}.{member}"


def python_names():
    for name in epiecon.__all__:
        value = getattr(epiecon, name)
        yield from members(name, value) if inspect.isclass(value) else call(name, value)
    yield from (f"python Schedule.on().{field}" for field in Levers._fields)


def flags():
    app = build_app()
    for command in COMMANDS:
        yield f"command {command}"
        shared = {"default_parameter": app.default_parameter}
        for argument in app[command].assemble_argument_collection(**shared):
            yield from (f"command {command} {name}" for name in argument.names if name != "*")


def settings():
    schema = epiecon.scenario_schema()
    for table, rules in ({"top": schema} | schema["$defs"]).items():
        if not table.endswith("Search"):
            for key, rule in rules["properties"].items():
                yield f"scenario {table} {key}={rule.get('default')!r}"
    for model in model_names():
        for row in epiecon.describe_models(model).itertuples():
            yield f"{row.used_by} {model} {row.name}={row.default!r}"
            yield from (
                f"{row.used_by} {model} {row.name} may be {choice}" for choice in row.choices
            )
        if hasattr(built_in(model), "paper"):
            for quantity in epiecon.run(model, runs=1).summary["quantity"]:
                yield f"json run {model} summary.{quantity}"


def json_fields(prefix, value):
    if isinstance(value, list):
        for item in value:
            yield from json_fields(prefix, item)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield f"{prefix}.{key}"
            if key not in ("policy", "preferred", "parameters", "summary") or isinstance(
                item, list
            ):
                yield from json_fields(f"{prefix}.{key}", item)


def results():
    for name, result in sample_results().items():
        yield from json_fields(f"json {name} ", result.to_dict())
        yield from (f"column {name} {column}" for column in result.summary)
        yield from (f"path {name} {variable}" for variable in getattr(result, "paths", ()))
        yield from (f"chart {name} {chart}" for chart in result.chart_names())


def routes():
    explorer = Explorer(epiecon.Scenario())
    try:
        yield from (f"route {route.path}" for route in explorer.routes)
    finally:
        explorer.close()


def surface():
    return sorted({*python_names(), *flags(), *settings(), *results(), *routes()})


if __name__ == "__main__":
    pinned = FIXTURES / "public_surface.txt"
    lines = {*pinned.read_text(encoding="utf-8").splitlines(), *surface()}
    pinned.write_text("".join(f"{line}\n" for line in sorted(lines)), encoding="utf-8")

"""Whole commands, from the shell's point of view: imports and the report included."""

import signal
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from time import perf_counter, sleep

import epiecon
from benchmarks.timing import command, in_turns
from epiecon.scenario.loading import example_text
from epiecon.scenario.search import SUGGESTED_SEARCH

DATA = Path(__file__).parents[2] / "shared" / "data"


def row(workload, usage, limit):
    measured = f"{usage.seconds:.2f} s, {usage.gigabytes:.2f} GB"
    return {
        "workload": f"{workload} (s)",
        "measured": measured,
        "value": usage.seconds,
        "limit": limit,
    }


def interrupt_seconds(folder):
    (folder / "large.toml").write_text("[models.contact_network]\nagents = 50_000_000")
    arguments = [
        sys.executable,
        "-m",
        "epiecon",
        "compare",
        "large.toml",
        "--model",
        "contact_network",
    ]
    with subprocess.Popen(
        arguments,
        cwd=folder,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as running:
        running.stderr.readline()
        sleep(3)
        began = perf_counter()
        running.send_signal(signal.SIGINT)
        assert running.wait() == 130
    return perf_counter() - began


def measure():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "search.toml").write_text(example_text() + SUGGESTED_SEARCH)
        yield row("`epiecon --help`", min(command("--help", cwd=folder) for _ in range(5)), 0.3)

        empty = {"NUMBA_CACHE_DIR": str(folder / "cache"), "XDG_CACHE_HOME": str(folder / "home")}
        first = command("compare", cwd=folder, **empty)
        assert "Compiling" in first.stderr
        yield row("first `epiecon compare`, compiling", first, 40)
        later = min(command("compare", cwd=folder, **empty) for _ in range(3))
        yield row("`epiecon compare` after that", later, 5)

        scenario = epiecon.load_scenario(folder / "search.toml")
        epiecon.compare(scenario)  # so that nothing below compiles
        for model in ("augmented_seir", "sir_solow", "targeted_quarantine"):
            [seconds] = in_turns(partial(epiecon.optimize, scenario, models=model), rounds=2)
            workload = f"four-variable search in {model} (s)"
            yield {
                "workload": workload,
                "measured": f"{seconds:.2f} s",
                "value": seconds,
                "limit": 2,
            }
        yield row(
            "`epiecon optimize`, five models and robust",
            command("optimize", "search.toml", cwd=folder),
            120,
        )

        data = ("--data", DATA) if DATA.is_dir() else ()
        for label, flags in (("", ()), (" with its report", ("--out", "papers"))):
            usage = command("reproduce", *data, *flags, cwd=folder)
            yield row(
                f"`epiecon reproduce`{label}{'' if data else ', without the US data'}", usage, 120
            )

        seconds = interrupt_seconds(folder)
        workload = "Ctrl-C during runs of 50 million agents (s)"
        yield {"workload": workload, "measured": f"{seconds:.2f} s", "value": seconds, "limit": 2}

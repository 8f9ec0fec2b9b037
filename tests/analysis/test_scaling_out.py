"""The same answer on one thread, two threads or a cluster, whatever is killed on the way."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

import epiecon
from epiecon import progress
from toys import Quadratic, toy_scenario

ENVIRONMENT = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])}
UNCERTAIN = {"disease.r0": {"low": 2.0, "high": 3.0}}


@contextmanager
def process(*arguments, cwd):
    started = subprocess.Popen(
        [sys.executable, *map(str, arguments)],
        cwd=cwd,
        env=ENVIRONMENT,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
    )
    try:
        yield started
    finally:
        started.kill()
        started.wait()


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def lines(path):
    return path.read_text().split() if path.exists() else []


@contextmanager
def cluster(folder, workers):
    """Yield the address of a real scheduler on loopback, its process, and those of its workers."""
    loopback = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    file = folder / "scheduler.json"
    with ExitStack() as stack:
        command = ("-m", "dask", "scheduler", *loopback, "--port", 0, "--scheduler-file", file)
        scheduler = stack.enter_context(process(*command, cwd=folder))
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        command = ("-m", "dask", "worker", address, *loopback, "--nthreads", 1, "--no-nanny")
        started = [stack.enter_context(process(*command, cwd=folder)) for _ in range(workers)]
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        yield address, scheduler, started


@contextmanager
def at_task(number, action):
    """Do something once the job has finished so many tasks."""
    seen = []

    def listen(*_):
        seen.append(None)
        if len(seen) == number:
            action()

    token = progress.listener.set(listen)
    try:
        yield
    finally:
        progress.listener.reset(token)
    assert len(seen) > number, "the job ended before it was disturbed"


def analyses(**where):
    scenario = epiecon.load_scenario().replace(
        {
            "days": 120,
            "models.contact_network.agents": 5000,
            "population.infected_share": 0.01,
            "uncertainty": UNCERTAIN,
            "search": {"distancing": {"contact_reduction": [0, 0.6], "days": [0, 120]}},
        }
    )
    where["models"] = ["augmented_seir", "contact_network"]
    return [
        epiecon.compare(scenario, runs=2, draws=8, **where).to_dict(),
        epiecon.optimize(scenario, runs=2, evaluations=100, **where).to_dict(),
        epiecon.frontier(scenario, runs=1, evaluations=100, **where).to_dict(),
        epiecon.sensitivity(scenario, draws=8, **where).to_dict(),
    ]


def test_threads_and_a_cluster_agree_even_if_a_worker_is_killed(tmp_path):
    expected = analyses(workers=1)
    assert analyses(workers=2) == expected
    with cluster(tmp_path, workers=2) as (address, _, workers):
        assert analyses(scheduler=address) == expected
        with at_task(20, workers[0].kill):
            assert analyses(scheduler=address) == expected


def test_a_scheduler_that_stops_is_reported_midway_and_at_the_start(tmp_path):
    job = {"models": Quadratic(noise=0.1, pause=0.01), "runs": 100}
    with cluster(tmp_path, workers=1) as (address, scheduler, _):
        with pytest.raises(ConnectionError, match="stopped answering"), at_task(5, scheduler.kill):
            epiecon.compare(toy_scenario(), scheduler=address, **job)
        with pytest.raises(epiecon.InputError, match=f"No Dask scheduler answers at {address}"):
            epiecon.compare(toy_scenario(), scheduler=address, **job)


JOB = """
import json, sys, epiecon
from toys import Quadratic, toy_scenario
model = Quadratic(noise=0.1, pause=0.002, log="runs.log")
scenario = toy_scenario(uncertainty={"disease.r0": {"low": 2, "high": 3}})
settings = {"compare": {"draws": 200}, "optimize": {"evaluations": 400}}[sys.argv[1]]
result = getattr(epiecon, sys.argv[1])(
    scenario, models=model, workers=int(sys.argv[2]), checkpoint="unfinished", **settings
)
with open("answer.json", "w") as file:
    json.dump(result.to_dict(), file)
"""


@pytest.mark.parametrize("analysis", ["compare", "optimize"])
def test_a_killed_job_resumes_to_the_same_answer_without_redoing_its_work(tmp_path, analysis):
    log, answer = tmp_path / "runs.log", tmp_path / "answer.json"
    (tmp_path / "job.py").write_text(JOB)

    def run_to_the_end():
        log.unlink(missing_ok=True)
        with process("job.py", analysis, 2, cwd=tmp_path) as job:
            assert job.wait() == 0
        assert not (tmp_path / "unfinished").exists()
        return answer.read_text(), len(lines(log))

    expected, all_runs = run_to_the_end()
    log.unlink()
    with process("job.py", analysis, 1, cwd=tmp_path):
        wait_until(lambda: len(lines(log)) > all_runs // 2)
    for journal in (tmp_path / "unfinished").iterdir():
        journal.write_bytes(journal.read_bytes()[:-5])  # as if the kill came during a write
    resumed, runs = run_to_the_end()
    assert resumed == expected
    assert 0 < runs < 0.6 * all_runs


def test_batches_of_another_scenario_or_seed_are_never_reused(tmp_path):
    def stop():
        raise KeyboardInterrupt

    model = Quadratic(noise=0.1)
    with pytest.raises(KeyboardInterrupt), at_task(20, stop):
        epiecon.compare(toy_scenario(), models=model, checkpoint=tmp_path)
    assert any(tmp_path.iterdir())
    for scenario, seed in ((toy_scenario().replace({"disease.r0": 3}), 0), (toy_scenario(), 1)):
        resumed = epiecon.compare(scenario, models=model, seed=seed, checkpoint=tmp_path)
        assert resumed.to_dict() == epiecon.compare(scenario, models=model, seed=seed).to_dict()

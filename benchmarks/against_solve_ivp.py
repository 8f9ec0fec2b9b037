"""A fair race with a loop over SciPy's `solve_ivp`: the same batch, at the same accuracy."""

from time import process_time

from benchmarks.timing import in_turns

TARGET = 100.0
TOLERANCES = [10 ** (-half / 2) for half in range(6, 21)]
ROUNDS, OUR_LOOPS = 30, 20


def race(workload, ours, theirs, error, most_error):
    """Time `ours()` against `theirs(tolerance)`, at the loosest tolerance that is as accurate.

    Each returns a result for every run of the batch, and `error` scores such a batch.
    """
    results = ours()
    our_error, runs = error(results), len(results)
    assert our_error < most_error, f"the two sides differ by {our_error:.1e}"
    tolerance = next(t for t in TOLERANCES if error(theirs(t)) <= our_error)
    jobs = (lambda: [ours() for _ in range(OUR_LOOPS)], lambda: theirs(tolerance))
    fast, slow = in_turns(*jobs, rounds=ROUNDS, clock=process_time)
    fast, slow = fast / OUR_LOOPS / runs, slow / runs
    return {
        "workload": f"{workload} batch, against solve_ivp",
        "measured": f"{fast * 1e6:.0f} µs against {slow * 1e3:.1f} ms a run, "
        f"both within {our_error:.0e} (rtol {tolerance:.0e})",
        "ratio": slow / fast,
        "target": TARGET,
    }

"""Feed damaged scenarios to the loader: python tests/fuzz/fuzz_scenarios.py SECONDS [SEED].

Anything but a scenario that survives a round trip, or an `InputError`, is a failure. So is a
file that takes seconds.
"""

import random
import re
import sys
import time
import traceback

from epiecon import InputError
from epiecon.files import decode
from epiecon.models.registry import option_problems
from epiecon.scenario.loading import example_text, parse_scenario
from epiecon.scenario.search import search_ranges

SAMPLES = [
    example_text(),
    """\
start_date = 2020-03-01
[population]
size = 1000
[background]
isolation = { effectiveness = 0.5, start = 2020-04-01 }
[[policies.A.masks]]
transmission_reduction = 0.2
days = 5
[[policies.A.masks]]
transmission_reduction = 0.3
start = 5
[models.contact_network]
agents = 1_000
[search]
distancing = [{ contact_reduction = [0, 0.6], start = [2020-03-02, 2020-05-01], days = [0, 9] }]
tracing = { coverage = [0, 1], untested = "ignore" }
[uncertainty]
"disease.r0" = { distribution = "triangular", low = 1, mode = 2, high = 3 }
"policies.A.masks[1].transmission_reduction" = { distribution = "normal", mean = 0.3, sd = 0.1 }
""",
    """\
country = "India"
notes = ["A state"]
[disease]
preset = "covid19_observed"
immunity_days = 300
days_to_death = 20
hospitalisation_rate = 0.03
[population]
size = 35_000_000
deaths_per_day = 12
[hospitals]
spare_beds_per_1000 = 1.2
[behaviour]
response = 0.2
[economy]
currency = "₹"
exchange_rate = 80
distancing_loss = 0.3
cost_per_test = 500
[policies.A]
school_closure = { share = 1.0, start = 10, days = 120 }
sector_closure = { leisure = 1.0, follows = "hospital", on_above = 0.0005, off_below = 0.0002 }
shielding = { contact_reduction = 0.6, from_age = 65 }
isolation = { effectiveness = 0.6 }
mass_testing = { share_per_day = 0.03, sensitivity = 0.7 }
vaccination = { share_per_day = 0.01, efficacy = 0.8, uptake = 0.75, order = "oldest_first" }
[search]
home_working = { share = [0.0, 1.0], days = [0, 530] }
sector_closure = { hospitality = [0.0, 1.0] }
""",
]
VALUES = [
    *("0", "-1", "1", "0.5", "60", "1e308", "1e-320", "9" * 30, "9" * 400, "inf", "nan", "true"),
    *('""', '"60%"', "60%", "1,000", '"2020-03-05"', "2020-03-05", "0001-01-01", "9999-12-31"),
    *("2020-03-05T10:00:00", "10:00:00", "[]", "[1, 2]", "[[1], [2]]", '[1, "a"]', "[{}]", "{}"),
    *("[1, 2, 3]", "[true, 2]", "{ start = 1 }", "[{ days = [] }, 3]", "“a”", '"\\u0000"', '"""'),
]
TOKEN = re.compile(r'"[^"\n]*"|[\w.+-]+|\{[^{}]*\}|\[[^\[\]]*\]')
WORDS = sorted({word for sample in SAMPLES for word in re.findall(r"[a-z_]\w+", sample)})


def damaged(rng):
    text = rng.choice(SAMPLES)
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        lines, at = text.split("\n"), rng.randrange(len(text) + 1)
        match rng.randrange(8):
            case 0 | 1 | 2 | 3:
                after = rng.choice([m.end() for m in re.finditer("= |, ", text)] or [0])
                if found := TOKEN.match(text, after):
                    text = text[:after] + rng.choice(VALUES) + text[found.end() :]
            case 4:
                text = text.replace(rng.choice(WORDS), rng.choice(WORDS), 1)
            case 5:
                lines.insert(
                    rng.randrange(len(lines) + 1), f"{rng.choice(WORDS)} = {rng.choice(VALUES)}"
                )
                text = "\n".join(lines)
            case 6:
                lines[rng.randrange(len(lines))] = rng.choice(["", rng.choice(lines)])
                text = "\n".join(lines)
            case 7:
                noise = rng.choice("\"'[]{}.,=#\\\n\r\t\0é😀 ") * rng.choice([1, 1, 3, 3000])
                text = text[:at] + noise + text[at + rng.randrange(3) :]
    content = text.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"]), "replace")
    return content[: rng.randrange(len(content) + 1)] if rng.random() < 0.05 else content


def loads(content):
    """Return whether a file is a scenario; raise if it is mishandled."""
    try:
        scenario = parse_scenario(decode(content, "s.toml")[0], "s.toml", option_problems)
    except InputError as error:
        if not str(error).startswith("s.toml"):
            raise
        return False
    again = parse_scenario(scenario.to_toml(), "")
    assert again.to_dict(complete=True) == scenario.to_dict(complete=True)
    for policy in scenario.all_policies.values():
        scenario.schedule(policy, follow_up=True).table()
    assert all(
        low <= high for *_, low, high, _ in search_ranges(scenario.search, scenario.start_date)
    )
    return True


def main(seconds, seed=0):
    rng, end = random.Random(seed), time.monotonic() + seconds
    assert all(loads(sample.encode()) for sample in SAMPLES)  # and imports are not timed
    cases, valid, failures = 0, 0, set()
    while time.monotonic() < end:
        content, began = damaged(rng), time.process_time()
        cases += 1
        try:
            valid += loads(content)
            assert time.process_time() - began < 3, "too slow"
        except Exception as error:
            place = type(error), traceback.extract_tb(error.__traceback__)[-1][:2]
            if place not in failures:
                failures.add(place)
                print(content[:3000], traceback.format_exc(), sep="\n", flush=True)
    print(f"{cases:,} files, {valid:,} valid, {len(failures)} kinds of failure")
    return len(failures)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

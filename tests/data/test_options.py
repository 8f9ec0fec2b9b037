from dataclasses import fields
from pathlib import Path

import pytest
from cyclopts import App

from epiecon.cli.reading import Reading
from epiecon.data.options import ReadOptions
from epiecon.errors import InputError

PACKAGE_ROOT = Path(__file__).parents[2]


def test_flags_become_options():
    def command(*, reading: Reading = None):
        return reading

    app = App(default_command=command, result_action="return_value")
    given = app(["--date-order", "dmy", "--where", "a=b", "--where", "c!=d"])
    assert given == ReadOptions(date_order="dmy", where=("a=b", "c!=d"))


def test_the_manual_lists_every_flag():
    manual = (PACKAGE_ROOT / "docs" / "data.md").read_text(encoding="utf-8")
    for field in fields(ReadOptions):
        assert f"| `--{field.name.replace('_', '-')}" in manual


@pytest.mark.parametrize(
    ("options", "fix"),
    [({"date_order": "DD/MM"}, "dmy, mdy, ymd"), ({"where": "sex"}, "COLUMN=VALUE")],
)
def test_wrong_options_are_named(options, fix):
    with pytest.raises(InputError, match=fix):
        ReadOptions(**options)

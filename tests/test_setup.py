"""The rules of the test suite itself, and the bounds that the package relies on."""

import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import conftest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("ci", "without_data", "folder_is_there", "outcome"),
    [
        ("", "", False, pytest.skip),
        ("true", "", False, pytest.fail),
        ("true", "1", False, pytest.skip),
        ("true", "1", True, pytest.fail),
    ],
)
def test_ci_skips_data_only_if_told_to_and_it_has_none(
    tmp_path, monkeypatch, ci, without_data, folder_is_there, outcome
):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setenv("EPIECON_TEST_WITHOUT_DATA", without_data)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as ended:
        conftest.find_reference("data", tmp_path if folder_is_there else tmp_path / "absent")
    assert ended.type is outcome.Exception


def test_no_untested_numba_is_allowed():
    """The kernels use its private interfaces, which any release may change."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    required = map(Requirement, project["dependencies"])
    (allowed,) = (r.specifier for r in required if r.name == "numba" and not r.marker)
    pins = (ROOT / ".ci" / "constraints.txt").read_text(encoding="utf-8").split()
    (tested,) = (pin.removeprefix("numba==") for pin in pins if pin.startswith("numba=="))
    major, minor, *_ = tested.split(".")
    assert tested in allowed
    assert f"{major}.{int(minor) + 1}" not in allowed

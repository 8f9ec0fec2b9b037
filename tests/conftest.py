import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick",
    max_examples=30,
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

SHARED = Path(__file__).parents[2] / "shared"


def skip_outside_ci(reason):
    if os.environ.get("CI"):
        pytest.fail(f"{reason}, and CI may not skip")
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared_data():
    """The folder of real death, mobility and employment files, which are not ours to ship."""
    if not (SHARED / "data").is_dir():
        skip_outside_ci("the public data files are not in ../shared/data")
    return SHARED / "data"


@pytest.fixture(scope="session")
def chromium():
    """The path of a browser for Playwright to drive."""
    found = shutil.which("chromium") or shutil.which("chromium-browser")
    if not found:
        skip_outside_ci("chromium is not installed")
    return found


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a command in an empty folder; gives its `code`, `out` and `err`."""
    from epiecon.cli.main import execute

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = execute([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(code=code, out=out, err=err)

    return run

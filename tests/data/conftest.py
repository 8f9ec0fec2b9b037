import os

import pytest


@pytest.fixture
def arrow():
    """pyarrow, which CI must have."""
    return __import__("pyarrow") if os.environ.get("CI") else pytest.importorskip("pyarrow")

from typing import NamedTuple

import numba
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from epiecon.models._shared.tuples import add_scaled, read_row, zero_below


class Three(NamedTuple):
    first: float
    second: float
    third: float


def combined(table, weight):
    return zero_below(
        add_scaled(read_row(Three, table, 0, 1), weight, read_row(Three, table, -1, 0)), 0.5
    )


compiled = numba.njit(combined)


@given(arrays(float, (2, 5), elements=st.floats(-9, 9)), st.floats(-9, 9))
def test_kernels_and_python_do_the_arithmetic_of_numpy(table, weight):
    expected = table[0, 1:4] + weight * table[1, :3]
    expected = Three(*np.where(expected > 0.5, expected, 0))
    assert compiled(table, weight) == combined(table, weight) == expected
    assert type(compiled(table, weight)) is Three

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

from epiecon.data.inputs import Activity
from epiecon.errors import InputError
from epiecon.models.augmented_seir.contacts import measure_contacts

DATES = pd.date_range("2031-01-01", "2031-06-30")
NORMAL, TROUGH = date(2031, 1, 15), DATES.get_loc("2031-03-15")
ACTIVITY = Activity(
    mobility=pd.Series(np.where(DATES.month == 3, -0.4, 0.0), DATES),
    employment=pd.Series([50, 50, 40, 45, 45.0], pd.date_range("2031-01", periods=5, freq="MS")),
    work_from_home=pd.Series([0.2, 0.6], pd.to_datetime(["2031-01-15", "2031-03-15"])),
)


def test_the_index_weighs_home_work_and_social_contacts():
    contacts = measure_contacts(ACTIVITY, DATES, NORMAL)
    assert contacts.index[:15] == pytest.approx(1)
    assert contacts.index[TROUGH] == pytest.approx((25 + 20 * 0.8 * 0.5 + 35 * 0.6) / 80)
    assert contacts.employment.argmin() == TROUGH
    in_office = measure_contacts(replace(ACTIVITY, work_from_home=None), DATES, NORMAL)
    assert in_office.work[TROUGH] == pytest.approx(0.8)


def test_a_trailing_mean_moved_back_equals_a_centred_one():
    trailing = replace(ACTIVITY, mobility=ACTIVITY.mobility.rolling(7).mean().dropna())
    moved = measure_contacts(trailing, DATES, NORMAL, mobility_lag_days=3)
    centred = measure_contacts(ACTIVITY, DATES, NORMAL, mobility_mean_days=7)
    assert moved.social == pytest.approx(centred.social)


def test_the_alternative_path_skips_the_trough_and_changes_nothing_else():
    actual = measure_contacts(ACTIVITY, DATES, NORMAL)
    bridged = actual.bridged(date(2031, 2, 15), date(2031, 4, 15))
    ratio = bridged.transmission_ratio(actual)
    assert (ratio[(DATES <= "2031-02-15") | (DATES >= "2031-04-15")] == 1).all()
    assert np.diff(bridged.employment).max() <= 1e-12
    assert bridged.social == pytest.approx(1)
    assert ratio[TROUGH] == pytest.approx(((60 + 10 * bridged.employment[TROUGH]) / 54) ** 2)
    with pytest.raises(InputError, match="in order"):
        actual.bridged(date(2031, 2, 15), date(2032, 1, 1))


def test_mobility_in_percent_is_refused():
    with pytest.raises(InputError, match=r"mobility.*fractions"):
        measure_contacts(replace(ACTIVITY, mobility=100 * ACTIVITY.mobility), DATES, NORMAL)

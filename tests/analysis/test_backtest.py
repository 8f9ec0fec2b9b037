import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import epiecon
from analysis.fitting.accuracy import AS_WRITTEN
from epiecon.errors import InputError
from samples import DEATHS, FIXTURES
from wording import says

DAYS = np.arange(210)
TABLE = pd.DataFrame(
    {
        "date": pd.date_range("2020-03-02", periods=len(DAYS)),
        "deaths": np.random.default_rng(0).poisson(200 * np.exp(np.sin(DAYS / 25))),
    }
)
GIVEN = {"population": 5e7, "reading": AS_WRITTEN}
DATE = "2020-06-09"  # day 99


def backtest(table=TABLE, **arguments):
    return epiecon.backtest(table, **GIVEN | {"draws": 32} | arguments)


@pytest.mark.parametrize("reported", [None, 0.5])
def test_it_scores_the_baseline_and_the_intervals_that_compare_gives(reported):
    last = backtest(dates=DATE, seed=3, deaths_reported=reported).summary.iloc[-1]
    fitted = epiecon.fit(TABLE, until=DATE, deaths_reported=reported, **GIVEN).scenario
    compared = epiecon.compare(
        fitted.replace({"days": 28}), models="augmented_seir", draws=32, seed=3
    )
    none = compared.summary.iloc[0]
    for end in ("", "_low", "_high"):
        assert last[f"total_expected{end}"] == pytest.approx((reported or 1) * none[f"deaths{end}"])
    deaths = TABLE["deaths"].to_numpy()
    assert (last["flat"], last["actual"]) == (deaths[93:100].sum(), deaths[121:128].sum())
    assert last["total_actual"] == deaths[100:128].sum()


def test_nothing_after_a_date_reaches_its_fit_even_through_a_repair():
    changed = TABLE.assign(deaths=TABLE["deaths"].where(DAYS != 103, -5000))
    one, other = (backtest(table, dates=DATE).summary for table in (TABLE, changed))
    np.testing.assert_array_equal(one["expected"], other["expected"])
    assert other["actual"][0] < 0


def test_weeks_count_from_the_date_when_unfinished_reports_are_dropped():
    steady = TABLE.assign(deaths=np.where((DAYS > 96) & (DAYS < 100), 5, 300))
    rows = backtest(steady, dates=DATE, population=1e10).summary
    np.testing.assert_allclose(rows["expected"], 2100, rtol=0.02)
    assert rows["total_expected"].iloc[-1] == pytest.approx(rows["expected"].sum())


def test_scores_are_those_of_the_rows():
    table = pd.concat(
        [TABLE.assign(place="A"), TABLE.assign(place="B", deaths=TABLE["deaths"][::-1].to_numpy())]
    )
    table = pd.concat([table, TABLE[:30].assign(place="Short")])
    result = backtest(table, all_places=True, every=49, weeks=2)
    assert result.skipped["place"].tolist() == ["Short"]
    rows, second = result.summary.query("week == 2"), result.scores.iloc[1]
    errors = rows[["expected", "flat"]].sub(rows["actual"], axis=0).abs().groupby(rows["place"])
    assert second["relative_error"] == pytest.approx(
        (errors.sum()["expected"] / errors.sum()["flat"]).median()
    )
    held = rows["total_actual"].between(rows["total_expected_low"], rows["total_expected_high"])
    assert (second["dates"], second["total_held"]) == (len(rows), pytest.approx(held.mean()))
    assert says(" ".join(result.headline()), "median", f"{second['relative_error']:.2f}")


def test_weekly_reports_and_missing_weeks_are_scored_where_they_can_be():
    weekly = TABLE.set_index("date").resample("W").sum().astype(float).reset_index()
    weekly.loc[16, "deaths"] = np.nan
    result = backtest(weekly, dates=["2020-06-17", "2020-06-28"])
    assert result.summary["date"].unique().tolist() == [pd.Timestamp("2020-06-14")]
    assert result.scores["week"].tolist() == [1, 3, 4]
    assert "missing" in result.skipped["reason"][0]
    json.dumps(result.to_dict(), allow_nan=False)
    assert result.headline()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"table": TABLE[:40]}, "longer series"),
        ({"dates": "2020-09-20"}, "up to 2020-08-30"),
        ({"dates": "2020-03-05"}, "No date could be scored"),
        ({"dates": DATE, "every": 7}, "Choose one way"),
        ({"weeks": 0}, "whole number"),
        ({"method": "exact"}, "default method"),
        ({"survey": "2022-01-01=0.2"}, "outside the data"),
        ({"all_places": True, "survey": "2020-06-01=0.2"}, "for one place"),
    ],
)
def test_wrong_requests_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        backtest(**arguments)


def test_the_command_says_what_it_read_first_and_its_result_reopens(cli):
    ran = cli("backtest", DEATHS, "--population", 1e7, "--every", 35, "--draws", 20)
    assert ran.code == 0
    assert ran.err.startswith("Read ")
    assert max(map(len, ran.out.splitlines())) <= 100
    result = epiecon.load_result("epiecon-out/result.nc")
    assert says(ran.out.replace("\n", " "), f"{result.scores['relative_error'].iloc[-1]:.2f} times")
    assert "Date by date" in Path("epiecon-out/report.html").read_text(encoding="utf-8")


def test_a_saved_backtest_opens_whole_and_makes_its_report(cli):
    """The files were written by the first release that had the command. Never regenerate them."""
    saved = FIXTURES / "backtest1"
    then = json.loads((saved / "backtest.json").read_text(encoding="utf-8"))
    now = epiecon.load_result(saved / "backtest.nc").to_dict()
    for table in ("results", "scores"):
        old = pd.DataFrame(then.pop(table))
        pd.testing.assert_frame_equal(pd.DataFrame(now[table])[old.columns], old)
    assert all(now[key] == then[key] for key in ("read", "warnings", "disease", "draws"))
    assert cli("report", saved / "backtest.nc").code == 0

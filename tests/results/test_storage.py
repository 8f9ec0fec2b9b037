from dataclasses import fields

import h5py
import pandas as pd
import pytest
import xarray as xr

import epiecon
from toys import Quadratic, toy_scenario

MODELS = [Quadratic(), Quadratic("noisy", noise=0.1, limit=0.5)]
UNCERTAIN = {"disease.r0": {"low": 1.0, "high": 3.0}}
RESULTS = {
    "compare": lambda: epiecon.compare(toy_scenario(start_date="2020-03-01"), models=MODELS),
    "draws": lambda: epiecon.compare(toy_scenario(uncertainty=UNCERTAIN), models=MODELS, draws=8),
    "optimize": lambda: epiecon.optimize(toy_scenario(), models=MODELS, evaluations=100),
    "frontier": lambda: epiecon.frontier(toy_scenario(), models=MODELS, evaluations=100),
    "no search": lambda: epiecon.frontier(toy_scenario(search={}), models=MODELS),
    "sobol": lambda: epiecon.sensitivity(
        toy_scenario(uncertainty=UNCERTAIN), models=MODELS, draws=8
    ),
    "sweep": lambda: epiecon.sensitivity(
        toy_scenario(), models=MODELS, sweep={"disease.r0": [1, 2]}
    ),
    "run": lambda: epiecon.run("sir_solow", {"restriction": 0.3, "restriction_days": 90}),
    "reproduce": lambda: epiecon.reproduce("berger", plots=True),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_comes_back_whole(kind, tmp_path):
    result = RESULTS[kind]()
    result.save(tmp_path / "result.nc")
    loaded = epiecon.load_result(tmp_path / "result.nc")
    assert type(loaded) is type(result)
    assert loaded.version == epiecon.__version__
    assert loaded.to_dict() == result.to_dict()
    for field in fields(result):
        before, after = getattr(result, field.name), getattr(loaded, field.name)
        if isinstance(before, pd.DataFrame):
            pd.testing.assert_frame_equal(before, after, check_index_type=False)
        elif isinstance(before, xr.Dataset):
            xr.testing.assert_identical(before, after)
        elif field.name != "version":
            assert before == after


@pytest.fixture
def saved(tmp_path):
    epiecon.compare(toy_scenario(), models=MODELS, seed=5).save(tmp_path / "result.nc")
    return tmp_path / "result.nc"


def test_the_file_opens_in_plain_xarray_with_its_format_scenario_and_seed(saved):
    with xr.open_dataset(saved) as file:
        assert file["dead"].dims == ("model", "policy", "run", "day")
        assert (file.attrs["epiecon_format"], file.attrs["seed"]) == (1, 5)
        assert "value_of_life = 5_000_000" in file.attrs["scenario"]


@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.999])
def test_a_truncated_file_is_named_as_such(saved, kept):
    content = saved.read_bytes()
    saved.write_bytes(content[: int(kept * len(content))])
    with pytest.raises(epiecon.InputError, match="truncated or damaged"):
        epiecon.load_result(saved)


def test_a_foreign_file_is_named_as_such(tmp_path):
    (tmp_path / "text.nc").write_text("model,policy\n")
    xr.Dataset({"rain": ("day", [1.0])}).to_netcdf(tmp_path / "rain.nc", engine="h5netcdf")
    for name in ("text.nc", "rain.nc"):
        with pytest.raises(epiecon.InputError, match="not an epiecon result"):
            epiecon.load_result(tmp_path / name)


def test_a_newer_format_asks_for_an_upgrade(saved):
    with h5py.File(saved, "r+") as file:
        file.attrs["epiecon_format"] = 2
    with pytest.raises(epiecon.InputError, match="Upgrade epiecon"):
        epiecon.load_result(saved)

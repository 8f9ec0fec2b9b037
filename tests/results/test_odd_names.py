"""Users' names become the names of columns and arrays, which netCDF restricts."""

from dataclasses import replace

import pandas as pd
import xarray as xr

import epiecon
from report.stand_ins import case

NAMES = ["a/b", "a_b", "/", ".", "", "renamed_1", "row", " é ", "a\0b"]


def test_any_name_comes_back_and_the_format_stays(tmp_path):
    usual = case("run")
    odd = replace(
        usual,
        summary=usual.summary.assign(**{name: place for place, name in enumerate(NAMES)}),
        paths=usual.paths.assign({"x/y": ("u/v", [1.0, 2.0])}).assign_coords({"u/v": [3, 4]}),
    )
    odd.save(tmp_path / "odd.nc")
    back = epiecon.load_result(tmp_path / "odd.nc")
    pd.testing.assert_frame_equal(back.summary, odd.summary)
    xr.testing.assert_equal(back.paths, odd.paths)
    with xr.open_dataset(tmp_path / "odd.nc", engine="h5netcdf") as root:
        assert root.attrs["epiecon_format"] == 1


def test_a_sweep_on_a_policy_with_a_slash_is_saved_and_drawn(cli, tmp_path):
    key = "policies.Test/trace.distancing.contact_reduction"
    scenario = 'days = 60\n[policies."Test/trace"]\ndistancing = { contact_reduction = 0.3 }'
    (tmp_path / "s.toml").write_text(scenario, encoding="utf-8")
    done = cli("sensitivity", "s.toml", "--model", "sir_solow", "--sweep", f"{key}=0.2:0.8:3")
    assert done.code == 0, done.err
    assert sorted(set(epiecon.load_result("epiecon-out/result.nc").summary[key])) == [0.2, 0.5, 0.8]

import pytest

from data.samples import upload
from epiecon.data.options import ReadOptions
from epiecon.data.populations import read_populations
from epiecon.errors import InputError


def test_by_name_code_or_another_name():
    known = read_populations(
        upload("Land;Code;Einwohner\nNamibia;NA;2.540.916\nUS;US;331.002.647\nCuraçao;CW;164.100\n")
    )
    assert known.get("NA") == known.get("Nowhere", "namibia") == 2_540_916
    assert known.get("United_States_of_America") == 331_002_647
    assert known.get("Curacao") == 164_100
    assert known.get("Italy") is None


def test_the_latest_year_and_a_heading_in_thousands():
    source = upload("state,year,Population (thousands)\nNY,2020,20201\nNY,2010,19378\n")
    assert read_populations(source).get("New York") == 20_201_000
    earlier = read_populations(source, ReadOptions(where=("year=2010",)))
    assert earlier.get("New York") == 19_378_000


def test_a_country_has_its_own_row_not_its_provinces():
    source = upload("Province_State,Country_Region,Population\nYukon,Canada,41\n,Canada,38000\n")
    known = read_populations(source)
    assert (known.get("Canada"), known.get("Yukon")) == (38_000, 41)


def test_a_list_without_headings():
    assert read_populations(upload("Italy,60000000\nSpain,47000000\n")).get("Italy") == 60_000_000


def test_two_populations_need_a_choice():
    with pytest.raises(InputError, match="has 2 populations"):
        read_populations(upload("place,population\nA,10\nA,20\n")).get("A")
    source = upload("place,pop2010,pop2020\nA,10,20\n")
    with pytest.raises(InputError, match="--population-column"):
        read_populations(source)
    assert read_populations(source, ReadOptions(population_column="pop2020")).get("A") == 20

"""Contacts a day by setting and age, from a user's table."""

import re

import numpy as np

from epiecon.data.options import Source
from epiecon.data.tables.date_columns import require_aligned
from epiecon.data.tables.numerals import read_numbers
from epiecon.data.tables.opening import open_sheet
from epiecon.data.tables.read_log import listing, quote
from epiecon.data.tables.table import Field, Sheet, Table
from epiecon.data.tables.vocabulary import fold
from epiecon.errors import InputError
from epiecon.scenario.countries import Country, find_country
from epiecon.scenario.groups import AGE_GROUPS, SETTINGS

_LAYOUT = (
    f"It needs the columns setting, age, {', '.join(AGE_GROUPS)}, and a row for each of those "
    f"ages in each of {', '.join(SETTINGS)}."
)


def _ages(text: str) -> tuple[int, ...]:
    """Read "5-19", "5 to 19" and "80+" alike."""
    return tuple(map(int, re.findall(r"\d{1,9}", text)))


_GROUPS = {_ages(group): number for number, group in enumerate(AGE_GROUPS)}


def read_contact_matrices(
    source: Source, place: Country
) -> tuple[dict[str, list[list[float]]], tuple[str, ...]]:
    """Return each setting's matrix, and what was guessed. `place` picks among several countries."""
    sheet = open_sheet(source, None, lambda sheet: "setting" in [f.words for f in sheet.fields])
    reading, named = sheet.reading, {field.words: field for field in sheet.fields}
    met = _age_columns(sheet)
    if absent := [name for name in ("setting", "age") if name not in named]:
        raise reading.error(f"no column is headed {absent[0]}.", _LAYOUT)
    setting, age, country = named["setting"], named["age"], named.get("country")
    table = sheet.load([setting, age, *met, *filter(None, [country])])
    is_data = np.any([table[field].test(bool) for field in met], axis=0)
    is_data &= ~table[setting].test(setting.name.__eq__)
    require_aligned(table, is_data, reading)
    table = table.take(is_data)
    if country:
        table = _rows_of(place, sheet, table, country)
    rows = np.arange(len(table))
    cells = np.column_stack([read_numbers(sheet, table, field).at(rows, reading) for field in met])

    matrices = np.full((len(SETTINGS), len(AGE_GROUPS), len(AGE_GROUPS)), np.nan)
    for row, contacts in enumerate(cells):
        where, who, line = table[setting][row], table[age][row], int(table.row_numbers[row])
        if fold(where) not in SETTINGS:
            raise reading.error(f"{quote(where)} is not a setting.", _one_of(SETTINGS), line)
        if _ages(who) not in _GROUPS:
            raise reading.error(f"{quote(who)} is not an age group.", _one_of(AGE_GROUPS), line)
        if not (contacts >= 0).all():
            field = met[int((contacts >= 0).argmin())]
            cause = f"{field} is {quote(table[field][row])}."
            raise reading.error(cause, "Give the contacts a day, as 0 or more.", line)
        at = SETTINGS.index(fold(where)), _GROUPS[_ages(who)]
        if not np.isnan(matrices[at][0]):
            raise reading.error(f"ages {who} at {where} are given twice.", "Keep one row.", line)
        matrices[at] = contacts
    for where_absent, who_absent in np.argwhere(np.isnan(matrices[:, :, 0]))[:1]:
        cause = f"no row has ages {AGE_GROUPS[who_absent]} at {SETTINGS[where_absent]}."
        raise reading.error(cause, _LAYOUT)
    return dict(zip(SETTINGS, matrices.tolist(), strict=True)), reading.notes()


def _one_of(names: tuple[str, ...]) -> str:
    return f"Use one of: {', '.join(names)}."


def _age_columns(sheet: Sheet) -> list[Field]:
    """Return the column of each age group, in order."""
    fields = sorted(
        (f for f in sheet.fields if _ages(f.name) in _GROUPS), key=lambda f: _ages(f.name)
    )
    others = [f.name for f in sheet.fields if f.name[:1].isdigit() and f not in fields]
    if others:
        raise sheet.reading.error(f"the column {quote(others[0])} is not an age group.", _LAYOUT)
    for group in AGE_GROUPS:
        if (count := sum(_ages(field.name) == _ages(group) for field in fields)) != 1:
            raise sheet.reading.error(f"{count or 'no'} columns are headed {group}.", _LAYOUT)
    return fields


def _rows_of(place: Country, sheet: Sheet, table: Table, country: Field) -> Table:
    def is_here(name: str) -> bool:
        try:
            return find_country(name).iso3 == place.iso3
        except InputError:
            return False

    names = table[country]
    if (here := names.test(is_here)).any():
        return table.take(here)
    if len(names.texts) > 1:
        cause = f"it has no rows for {place.name}, only for {listing(names.texts)}."
        raise sheet.reading.error(cause, "Keep the rows of one, or set the scenario's country.")
    for name in filter(None, names.texts):
        sheet.reading.warn("other_place", f"Its contacts are for {quote(name)}, not {place.name}.")
    return table

"""Add up a place's several rows a day (regions, ages) to one count for each date."""

from dataclasses import dataclass

import numpy as np

from epiecon.arrays import Floats, Ints
from epiecon.data.deaths.counting import Counts, are_consecutive
from epiecon.data.deaths.layout import DeathTable
from epiecon.data.deaths.overlap import Split, rows_counted_once
from epiecon.data.deaths.summing import as_grid, sum_new, sum_running_totals
from epiecon.data.tables import vocabulary
from epiecon.data.tables.dates import iso
from epiecon.data.tables.places import Place, is_code
from epiecon.data.tables.read_log import Reading, counted, listing, quote
from epiecon.data.tables.table import MAX_ROWS, Codes, Column, Field, count_groups, group_numbers
from epiecon.messages import FLAG


@dataclass(frozen=True)
class Totals:
    """One count for each date that a place has rows for."""

    days: Ints
    row_numbers: Ints
    counts: Floats
    cumulative: bool
    first_new: float  # the new deaths beside a running total's first count; NaN if not given
    population: float | None
    rows: Ints  # those that were counted
    parts: Ints  # the part of the place that each of them is of
    added: str  # those parts, in words


def add_up(table: DeathTable, counts: Counts, place: Place, reading: Reading) -> Totals:
    """Sum a place's rows by date, counting no death twice."""
    if np.isnan(counts.numbers.at(place.rows, reading)).all():
        raise reading.error(
            f"{counts.numbers.field} is empty for {quote(place.name)}.", "Check it."
        )
    rows, divisions = _without_totals(table, counts, place, reading)
    rows, divisions = _without_repeats(table, counts, rows, divisions, reading)
    cumulative = counts.are_cumulative(reading)
    values = counts.numbers.values[rows]
    _check_values(table, counts, rows, cumulative, reading)

    days, firsts, dates = np.unique(table.dates.days[rows], return_index=True, return_inverse=True)
    parts = group_numbers(len(rows), *(_codes(table, field)[rows] for field in divisions))
    shape = (int(parts.max()) + 1, len(days))
    if shape[0] * shape[1] > MAX_ROWS:
        raise reading.error(
            f"{shape[0]:,} groups on {shape[1]:,} dates are beyond the limit of {MAX_ROWS:,} "
            "counts for one place.",
            f"Add them up first, or keep some with {FLAG.where}.",
        )
    grid, entries = as_grid(values, parts, dates)
    if cumulative and any(
        len(np.unique(part[part > 0])) > 1 for part in entries[entries.max(axis=1) > 1]
    ):
        raise reading.error(
            "dates have different numbers of rows, and nothing says whose running total each is.",
            f"Add a column of regions or groups, or use {FLAG.repeated_rows} last for revisions.",
        )

    if len(grid) > 1:
        by = listing(field.name for field in divisions)
        reading.guesses.append(f"Each date's rows are added up over {by} ({FLAG.where}).")
    examples = rows[np.unique(parts, return_index=True)[1]]
    names = [", ".join(_text(table, field, row) for field in divisions) for row in examples]
    summed = (sum_running_totals if cumulative else sum_new)(grid, days, names, reading)
    first_rows = rows[dates == np.isfinite(summed).argmax()]
    return Totals(
        days=days,
        row_numbers=table.cells.row_numbers[rows[firsts]].astype(np.int64),
        counts=summed,
        cumulative=cumulative,
        first_new=np.nan if counts.new is None else float(counts.new.values[first_rows].sum()),
        population=_population(table, rows, divisions, reading),
        rows=rows,
        parts=parts,
        added=" by ".join(_in_words(table, field, rows) for field in divisions),
    )


def _in_words(table: DeathTable, field: Field, rows: Ints) -> str:
    labels = _column(table, field).take(rows).texts
    return listing(labels) + (f" in {field}" if field.position >= 0 else "")


def _column(table: DeathTable, field: Field) -> Column:
    return table.groups.get(field) or table.other_labels[field]


def _codes(table: DeathTable, field: Field) -> Codes:
    return _column(table, field).codes


def _text(table: DeathTable, field: Field, row: int) -> str:
    return _column(table, field)[row]


def _without_totals(
    table: DeathTable, counts: Counts, place: Place, reading: Reading
) -> tuple[Ints, list[Field]]:
    """Return the rows that do not overlap, and the columns that divide them."""
    rows, days = place.rows, table.dates.days
    divisions: list[Field] = []
    for field in sorted(table.groups, key=is_code):
        codes = table.groups[field].codes[rows]
        if (codes == codes[0]).all():
            continue
        within = group_numbers(len(rows), *(_codes(table, wider)[rows] for wider in divisions))
        if is_code(field) and not _tells_apart(codes, within, days[rows]):
            continue
        split = Split(
            field, table.groups[field].take(rows), days[rows], counts.numbers.values[rows]
        )
        rows = rows[rows_counted_once(split, within, place.name, reading)]
        if np.ptp(_codes(table, field)[rows]):
            divisions.append(field)
    return rows, divisions


def _tells_apart(codes: Codes, *keys: Ints) -> bool:
    return count_groups(len(codes), codes, *keys) > count_groups(len(codes), *keys)


def _without_repeats(
    table: DeathTable, counts: Counts, rows: Ints, divisions: list[Field], reading: Reading
) -> tuple[Ints, list[Field]]:
    """Deal with rows of one date that no known column tells apart."""
    days, choice = table.dates.days[rows], reading.options.repeated_rows
    slots = group_numbers(len(rows), days, *(_codes(table, field)[rows] for field in divisions))
    repeats = len(rows) - int(slots.max()) - 1
    if not repeats:
        return rows, divisions
    telling = [
        field for field in table.other_labels if _tells_apart(_codes(table, field)[rows], slots)
    ]
    if choice == "sum":
        for field in sorted(telling, key=lambda field: len(table.other_labels[field].texts)):
            if _tells_apart(_codes(table, field)[rows], slots):
                labels = table.other_labels[field].take(rows)
                split = Split(field, labels, days, counts.numbers.values[rows])
                kept = rows_counted_once(split, np.zeros_like(rows), "", reading)
                slots = group_numbers(len(rows), slots, labels.codes)[kept]
                rows, days, divisions = rows[kept], days[kept], [*divisions, field]
        return rows, divisions

    values = counts.numbers.values[rows]
    last = np.sort(len(rows) - 1 - np.unique(slots[::-1], return_index=True)[1])
    if choice == "last":
        return rows[last], divisions
    kept_value = np.empty(len(last))
    kept_value[slots[last]] = values[last]
    differs = ~np.isclose(values, kept_value[slots], rtol=0, atol=0, equal_nan=True)
    is_line_list = np.isin(values[np.isfinite(values)], (0, 1)).all()
    if telling:
        field = min(telling, key=lambda field: len(table.other_labels[field].texts))
        raise reading.error(
            f"a date has several rows, for {field}: "
            f"{listing(table.other_labels[field].take(rows).texts)}.",
            f'Keep one with {FLAG.where} "{field.name}=LABEL", or add them up with '
            f"{FLAG.repeated_rows} sum.",
        )
    at = int(differs.argmax()) if differs.any() else int(np.bincount(slots)[slots].argmax())
    numbers = table.cells.row_numbers[rows[slots == slots[at]]]
    if differs.any() or is_line_list:
        raise reading.error(
            f"rows {numbers[0]} and {numbers[1]} are both for {iso(days[at])}.",
            f"Correct the date, or add {FLAG.repeated_rows} sum if they are parts, or "
            f"{FLAG.repeated_rows} last if revisions.",
        )
    reading.warn(
        "rows_left_out",
        f"Left out {counted(repeats, 'exact repeat')} of a date and its count, such as row "
        f"{numbers[1]}.",
        f"To count repeats, add {FLAG.repeated_rows} sum.",
    )
    return rows[last], divisions


def _check_values(
    table: DeathTable, counts: Counts, rows: Ints, cumulative: bool, reading: Reading
) -> None:
    field, values = counts.numbers.field, counts.numbers.values[rows]
    cells, numbers = table.cells[field], table.cells.row_numbers[rows]
    if cumulative and (values < 0).any():
        at = int((values < 0).argmax())
        raise reading.error(
            f"{field} is {quote(cells[rows[at]])}, but a running total cannot be negative.",
            "Correct it, or empty it if it is unknown.",
            int(numbers[at]),
        )
    by_week = field.says(vocabulary.OVER_WEEKS) and not cumulative
    if by_week and are_consecutive(table.dates.days[rows[values > 0]]):
        doubt = f"{field} sounds like a sum over weeks but has a count for each day"
        if reading.options.deaths_column is None:
            raise reading.error(
                f"{doubt}, so each death would count several times.",
                f"Use daily counts, or name this column with {FLAG.deaths_column} if it does hold "
                "them.",
            )
        reading.warn("not_counts", f"{doubt}. If it is one, each death counts several times.")
    if (values % 1 > 0).any():
        at = int((values % 1 > 0).argmax())
        reading.warn(
            "not_counts",
            f"{field} has fractions, such as {values[at]:g} in row {numbers[at]}.",
            "Check that it counts people, and is not a rate or an average.",
        )
    if marks := [text for text in cells.take(rows[np.isnan(values)]).texts if text]:
        reading.warn(
            "unknown_counts", f"In {field}, these are read as unknown, not zero: {listing(marks)}."
        )


def _population(
    table: DeathTable, rows: Ints, divisions: list[Field], reading: Reading
) -> float | None:
    """Sum the latest population over the columns that it varies with, and over no others."""
    if table.population is None:
        return None
    people = table.population.values
    rows = rows[np.argsort(table.dates.days[rows], kind="stable")][::-1]
    rows = rows[people[rows] >= 0]

    def one_for_each(rows: Ints, fields: list[Field]) -> Ints:
        groups = group_numbers(len(rows), *(_codes(table, field)[rows] for field in fields))
        return rows[np.unique(groups, return_index=True)[1]]

    rows = one_for_each(rows, divisions)
    sizes = np.unique(people[rows], return_inverse=True)[1]
    for field in reversed(divisions):
        others = [other for other in divisions if other is not field]
        keys = group_numbers(len(rows), *(_codes(table, other)[rows] for other in others))
        if not _tells_apart(sizes.astype(np.int32), keys):
            divisions = others
    total = float(people[one_for_each(rows, divisions)].sum())
    if total and reading.options.population_column is None:
        reading.guesses.append(
            f"Populations are in {table.population.field} ({FLAG.population_column})."
        )
    return total or None

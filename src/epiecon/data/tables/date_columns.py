"""Find the columns that date a table, and set aside the rows that have no date."""

import re

import numpy as np

from epiecon.arrays import Bools, Ints
from epiecon.data.tables import vocabulary
from epiecon.data.tables.cell_parsing import as_date, as_number
from epiecon.data.tables.dates import NO_DATE, Dates, iso, read_dates
from epiecon.data.tables.header import dates_across
from epiecon.data.tables.read_log import Reading, counted, listing, quote
from epiecon.data.tables.table import Codes, Column, Field, Sheet, Table, group_numbers
from epiecon.limits import MAX_DAYS
from epiecon.messages import FLAG

Dating = tuple[Field, ...]  # one column, or a year with its month, week, or month and day

_LOOKS_LIKE_A_DATE = re.compile(r"\W*(?:\w{2,9}\W+)?\d+\W+\w+\W+\d+\W*|[\d\W]+|\d\S+")


def date_headings(sheet: Sheet) -> list[Field]:
    """Return the columns of a wide table, which has one for each date."""
    dated = dates_across([field.name for field in sheet.fields])
    return sheet.fields[dated[0] : dated[-1] + 1] if dated else []


def find_datings(sheet: Sheet) -> list[Dating]:
    """Return the best ways in which the table's first rows could be dated."""
    if named := sheet.named(sheet.reading.options.date_column, FLAG.date_column):
        return [(named,)]
    year, month, day, week = (
        next((field for field in sheet.fields if pattern.fullmatch(field.words)), None)
        for pattern in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY, vocabulary.WEEK)
    )
    headed = [field for field in sheet.fields if field.says(vocabulary.DATE)]
    counts = (vocabulary.DEATHS, vocabulary.OTHER_MEASURE, vocabulary.CUMULATIVE, vocabulary.TOTAL)
    numeric = [f for f in headed if f.kind == "number" and not any(map(f.says, counts))]
    if not sheet.has_header or sheet.fields[0].name == "column 1":
        numeric.append(sheet.fields[0])
    ranks: list[list[Dating]] = [
        [(year, month, day)] if year and month and day else [],
        [(field,) for field in headed if field.kind == "date" or field in numeric],
        [(field,) for field in sheet.fields if field.kind == "date"],
        [(year, week)] if year and week else [],
        [(year, month)] if year and month else [],
        [(field,) for field in numeric if field not in headed],
    ]
    found = [[dating for dating in rank if _sample_has_dates(dating)] for rank in ranks]
    # A column of one date, such as the day of publication, yields to any that varies.
    varying = [d for rank in found for d in rank if len(set(_sample_texts(d))) > 1]
    for rank in found:
        if rank:
            return rank if set(rank) & set(varying) else rank + varying[:1]
    return []


def require_datings(sheet: Sheet) -> list[Dating]:
    """Return the ways of dating the table, or say why there is none."""
    if datings := find_datings(sheet):
        return datings
    for field in sheet.fields:
        if field.says(vocabulary.DATE) and (example := next(filter(None, field.sample), None)):
            raise sheet.reading.error(
                f"{field} holds {quote(example)}, which is not a date with its year.",
                f"Write dates such as 2020-03-31, or name another column with {FLAG.date_column}.",
            )
    if not any(any(field.sample) for field in sheet.fields):
        raise sheet.reading.error(
            "there are headings but no rows.", "Check that the file is whole."
        )
    raise sheet.reading.error(
        "no column holds dates.", f"Name one with {FLAG.date_column}: {sheet.headings()}."
    )


def _spell(dating: Dating, cells: list[str]) -> str:
    if len(cells) == 1:
        return cells[0]
    year, middle, *day = (cell.removesuffix(".0") for cell in cells)
    if not (year.isdigit() and middle and all(day)):
        return " ".join(cells).strip()
    if dating[1].says(vocabulary.WEEK):
        return f"{year}-W{middle}" if middle.isdigit() else f"{year} {middle}"
    return "-".join([year, middle, *day]) if day or not middle.isdigit() else f"{year}M{middle}"


def _sample_texts(dating: Dating) -> list[str]:
    rows = zip(*(field.sample for field in dating), strict=True)
    return [text for cells in rows if (text := _spell(dating, list(cells)))]


def _sample_has_dates(dating: Dating) -> bool:
    texts = _sample_texts(dating)
    return bool(texts) and 2 * sum(bool(as_date(text)) for text in texts) >= len(texts)


def _read(table: Table, dating: Dating, reading: Reading) -> Dates:
    if len(dating) == 1:
        return read_dates(dating[0], table[dating[0]], reading)
    groups = group_numbers(len(table), *(table[field].codes for field in dating))
    firsts = np.unique(groups, return_index=True)[1]
    texts = [_spell(dating, [table[field][row] for field in dating]) for row in firsts]
    joined = Field(", ".join(field.name for field in dating), dating[0].position)
    return read_dates(joined, Column(groups.astype(np.int32), texts), reading)


def choose_dates(table: Table, datings: list[Dating], reading: Reading) -> Dates:
    """Read the dates from the finest of the columns, or ask if they disagree."""
    forks = [reading.fork() for _ in datings]
    read = [_read(table, dating, fork) for dating, fork in zip(datings, forks, strict=True)]
    detail = [len(np.unique(dates.days[dates.days != NO_DATE])) for dates in read]
    days = [dates for dates, n in zip(read, detail, strict=True) if dates.period == "day" and n > 1]
    rivals = days or [read[int(np.argmax(detail))]]
    # Of a week's first and last days, take the last.
    chosen = max(rivals, key=lambda dates: (dates.field.says(vocabulary.END), dates.days.max()))
    for other in rivals:
        both = (chosen.days != NO_DATE) & (other.days != NO_DATE)
        lags = np.unique(chosen.days[both] - other.days[both]).tolist()
        bounds = chosen.field.says(vocabulary.END) and other.field.says(vocabulary.START)
        if lags not in ([0], [6]) and not bounds:
            raise reading.error(
                f"several columns hold dates: {listing(dates.field.name for dates in rivals)}.",
                f"Name one with {FLAG.date_column}.",
            )
    reading.guesses[:] = forks[[dates is chosen for dates in read].index(True)].guesses
    if reading.options.date_column is None and chosen.field.position >= 0:
        reading.guesses.append(f"Dates are in {chosen.field} ({FLAG.date_column}).")
    return chosen


def dated_rows(table: Table, dates: Dates, values: list[Field], reading: Reading) -> Bools:
    """Mark the rows of data. Notes and totals are passed over; any other number needs a date."""
    dated: Bools = dates.days != NO_DATE
    require_aligned(table, dated, reading)
    undated = np.flatnonzero(~dated)
    rest = table.take(undated)
    filled, is_total, has_number = np.zeros((3, len(rest)), bool)
    for field, column in rest.columns.items():
        filled |= column.test(bool)
        is_total |= column.test(_says_total)
        if field in values:
            has_number |= column.test(lambda text: as_number(text) != (None, None))
    cells = dates.column.take(undated)
    _refuse_second_table(rest, cells.test(lambda text: text == dates.field.name), values, reading)

    is_mistyped = cells.test(
        lambda text: _LOOKS_LIKE_A_DATE.fullmatch(text[:80]) and not _says_total(text)
    )
    is_total &= ~is_mistyped  # "All" in a column of ages is no reason to pass over a bad date
    last_dated = np.flatnonzero(dated).max(initial=-1)
    is_footer = (undated > last_dated) & ~is_mistyped
    is_footer &= cells.test(bool) | (len(table) - last_dated <= 6)
    if (faulty := has_number & ~is_total & ~is_footer).any():
        text = cells[faulty.argmax()]
        order = f" in the order {dates.order}" if dates.order else ""
        what = "a date" if dates.period == "day" else f"a {dates.period} like the others"
        problem = f"is {quote(text)}, which is not {what}{order}" if text else "is empty"
        raise reading.error(
            f"{dates.field} {problem}.", "Correct it, or delete the row.", rest.number_of(faulty)
        )
    if not dated.any():
        raise reading.error(
            f"{dates.field} holds no dates in that order.", f"Check {FLAG.date_order}."
        )

    def left_out(rows: Bools, what: str) -> str:
        number = counted(len(np.unique(rest.row_numbers[rows])), "row")
        return f"Left out {number} {what}, starting at row {rest.number_of(rows)}."

    doubtful = has_number & ~is_total
    if (notes := filled & ~doubtful).any():
        reading.guesses.append(left_out(notes, "of totals or notes"))
    if doubtful.any():
        reading.warn("rows_left_out", left_out(doubtful, "at the end with a number but no date"))
    return dated


def _says_total(text: str) -> bool:
    folded = vocabulary.fold(text[:200])
    return bool(vocabulary.SUM_LABEL.search(folded) or vocabulary.ALL_LABEL.match(folded))


def require_aligned(table: Table, rows: Bools, reading: Reading) -> None:
    """Refuse rows with more cells than there are headings, and warn of those with fewer."""
    if (long := rows & (table.surplus > 0)).any():
        raise reading.error(
            "this row has more cells than there are headings, as when 1,234 or a name with a "
            "comma is not in quotes.",
            "Quote it, or delete the extra cell.",
            table.number_of(long),
        )
    if (short := rows & (table.surplus < 0)).any():
        reading.warn(
            "short_rows",
            "The last cells are absent, and read as empty, in "
            f"{counted(len(np.unique(table.row_numbers[short])), 'row')}, starting at row "
            f"{table.number_of(short)}.",
            "Check that no cell has moved to the left.",
        )


def _refuse_second_table(rest: Table, headed: Bools, values: list[Field], reading: Reading) -> None:
    for field in values:
        if (other := headed & ~rest[field].test(field.name.__eq__)).any():
            raise reading.error(
                "a second table with other headings starts here.",
                "Keep one table in the file.",
                rest.number_of(other),
            )


def require_span(days: Ints, row_numbers: Codes, reading: Reading) -> None:
    """Refuse dates that span more than the limit, pointing at the one most out of place."""
    if np.ptp(days) >= MAX_DAYS:
        odd = int(np.abs(days - np.median(days)).argmax())
        raise reading.error(
            f"the dates run from {iso(days.min())} to {iso(days.max())}, beyond the limit of "
            f"{MAX_DAYS:,} days.",
            "Check the year, or keep only the part you need.",
            int(row_numbers[odd]),
        )

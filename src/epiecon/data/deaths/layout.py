"""Bring a table of deaths, however laid out, to one row for each date and group of people."""

from dataclasses import dataclass
from pathlib import PurePath

import numpy as np

from epiecon.arrays import Bools
from epiecon.data.options import ReadOptions, Source
from epiecon.data.populations import find_population_fields, read_headcounts
from epiecon.data.tables import date_columns, vocabulary
from epiecon.data.tables.date_columns import Dating
from epiecon.data.tables.dates import Dates
from epiecon.data.tables.numerals import Numbers
from epiecon.data.tables.opening import open_sheet
from epiecon.data.tables.places import Places, find_place_fields
from epiecon.data.tables.read_log import Reading, listing, quote
from epiecon.data.tables.table import Column, Field, Sheet, Table
from epiecon.errors import InputError
from epiecon.messages import FLAG

_MOST_UNKNOWN_LABELS = 8
_SEXES = {"m", "f", "w", "male", "female", "men", "women", "mannlich", "weiblich"}


@dataclass(frozen=True)
class DeathTable:
    """Dated rows, with the columns that could hold deaths and those that say whose they are."""

    sheet: Sheet
    cells: Table
    dates: Dates
    candidates: list[Field]
    places: Places
    groups: dict[Field, Column]  # places, ages, sexes: what divides people, and so can be summed
    other_labels: dict[Field, Column]  # what may tell rows apart, but cannot be trusted to add up
    population: Numbers | None
    cases: Field | None

    @property
    def reading(self) -> Reading:
        """The notes that hold for every place."""
        return self.sheet.reading


def read_layout(
    source: Source, options: ReadOptions | None, place: str | None = None
) -> DeathTable:
    """Read the columns that matter, in one pass."""
    sheet = open_sheet(source, options, _suits)
    reading = sheet.reading
    by_date = date_columns.date_headings(sheet)
    datings: list[Dating] = [] if by_date else date_columns.require_datings(sheet)
    dating = {field for each in datings for field in each} | set(by_date)
    asked = sheet.named(reading.options.cases_column, FLAG.cases_column)
    cases = [asked] if asked else []
    named = [] if by_date else _death_fields(sheet, {*dating, *cases})
    taken = {*dating, *named, *cases}
    place_fields = [field for field in find_place_fields(sheet) if field not in taken]
    population = [field for field in find_population_fields(sheet) if field not in taken][-1:]
    rest = [field for field in sheet.fields if field not in taken | {*place_fields, *population}]
    groups = [field for field in rest if _divides_people(field)][:_MOST_UNKNOWN_LABELS]
    rest = [field for field in rest if field not in groups]
    values = by_date or named or _unnamed_values(sheet, rest, bool(place_fields))
    labels = [field for field in rest if field not in values and _could_be_label(field)]
    labels = sorted(labels, key=lambda field: field.kind != "text")[:_MOST_UNKNOWN_LABELS]
    cells = sheet.load([*dating, *values, *place_fields, *population, *groups, *labels, *cases])
    if cases and (by_date or not (named or _are_plain_values(values))):
        raise reading.error(
            "each column is a date or a place, so none holds the cases of all.",
            f"Drop {FLAG.cases_column}, or give a table with a row for each date and place.",
        )

    if by_date:
        reading.guesses.append("Each date has a column of its own.")
        datings, values = [(Field("the row of dates", -1),)], [Field("the count", -1)]
        cells = _without_empty_rows(cells, by_date, reading).stack(by_date, *datings[0], *values)
    elif not named and not _are_plain_values(values):
        reading.guesses.append(f"Each column of numbers is a place ({FLAG.deaths_column}).")
        place_fields, stacked, values = [Field("the header", -1)], values, [Field("the count", -1)]
        cells = cells.stack(stacked, place_fields[0], values[0])

    dates = date_columns.choose_dates(cells, datings, reading)
    rows = date_columns.dated_rows(cells, dates, values, reading)
    cells, dates = cells.take(rows), dates.take(rows)
    rows = ~_rows_noted_as_totals(cells, labels, reading)
    cells, dates = cells.take(rows), dates.take(rows)
    if not named:
        rows = _rows_of_deaths(cells, labels, reading)
        cells, dates = cells.take(rows), dates.take(rows)
    if not place_fields:
        place_fields = _unheaded_places(cells, labels, place, bool(by_date))
    places = Places(sheet, cells, place_fields)
    return DeathTable(
        sheet=sheet,
        cells=cells,
        dates=dates,
        candidates=values,
        places=places,
        groups=places.columns | {field: cells[field].as_labels() for field in groups},
        other_labels={field: cells[field] for field in labels if field not in place_fields},
        population=_population(sheet, cells, population),
        cases=asked,
    )


def _suits(sheet: Sheet) -> bool:
    if date_columns.date_headings(sheet):
        return True
    dating = {field for each in date_columns.find_datings(sheet) for field in each}
    return bool(dating and _death_fields(sheet, dating))


def _death_fields(sheet: Sheet, dating: set[Field]) -> list[Field]:
    reading = sheet.reading
    if named := sheet.named(reading.options.deaths_column, FLAG.deaths_column):
        if named.says(vocabulary.DERIVED):
            reading.warn("not_counts", f"{named} sounds like a rate or an average, not a count.")
        return [named]
    headed = [
        field
        for field in sheet.fields
        if field.says(vocabulary.DEATHS) and field not in dating and field.kind != "date"
    ]
    numeric = [field for field in headed if field.kind != "text"] or [
        field for field in headed if not _divides_people(field) and "cause" not in field.words
    ]
    counts = [field for field in numeric if not field.says(vocabulary.DERIVED)]
    if numeric and not counts:
        raise reading.error(
            f"only rates or averages of deaths are here: {listing(f.name for f in numeric)}.",
            f"Use a file of counts, or name a column with {FLAG.deaths_column} if it does hold "
            "counts.",
        )
    return counts[:20]


def _are_plain_values(fields: list[Field]) -> bool:
    """Say whether the headings are only words such as "value", "count" and "new"."""
    return all(not vocabulary.PLAIN_VALUE.sub("", field.words).strip() for field in fields)


def _unnamed_values(sheet: Sheet, fields: list[Field], has_places: bool) -> list[Field]:
    """With no heading for deaths, take plain values, or else a column for each place."""
    numeric = [f for f in fields if f.kind == "number" and not _is_calendar(f)]
    plain = [field for field in numeric if _are_plain_values([field])]
    if plain and (len(plain) == len(numeric) or has_places):
        return plain[:20]
    measures = any(f.says(vocabulary.OTHER_MEASURE) or f.says(vocabulary.DERIVED) for f in numeric)
    if len(numeric) > 1 and not (has_places or measures):
        return numeric
    if not plain and any(f.says(vocabulary.DEATHS) and f.kind == "date" for f in sheet.fields):
        raise sheet.reading.error(
            "no heading says a count of deaths.",
            "If each row is one death, add a column deaths that holds 1, and give "
            f"{FLAG.repeated_rows} sum. Otherwise name the column with {FLAG.deaths_column}: "
            f"{sheet.headings()}.",
        )
    raise sheet.reading.error(
        "no heading says deaths.", f"Name the column with {FLAG.deaths_column}: {sheet.headings()}."
    )


def _is_calendar(field: Field) -> bool:
    return any(
        part.fullmatch(field.words)
        for part in (vocabulary.YEAR, vocabulary.MONTH, vocabulary.DAY, vocabulary.WEEK)
    )


def _divides_people(field: Field) -> bool:
    if field.says(vocabulary.GROUP):
        is_measure = field.says(vocabulary.OTHER_MEASURE) or field.says(vocabulary.DERIVED)
        return not is_measure and not (field.kind == "number" and field.says(vocabulary.DEATHS))
    labels = (
        {vocabulary.fold(text[:20]) for text in field.sample} if field.kind == "text" else set()
    )
    return len(labels & _SEXES) >= 2


def _could_be_label(field: Field) -> bool:
    if field.kind != "number":
        return field.kind == "text"
    measures = (
        vocabulary.OTHER_MEASURE,
        vocabulary.DERIVED,
        vocabulary.DEATHS,
        vocabulary.POPULATION,
    )
    repeats = 3 * len(set(field.sample)) <= len(field.sample)
    is_whole = all(text.isdigit() for text in field.sample if text)
    return repeats and is_whole and not (_is_calendar(field) or any(map(field.says, measures)))


def _without_empty_rows(cells: Table, fields: list[Field], reading: Reading) -> Table:
    filled = np.logical_or.reduce([cells[field].test(bool) for field in fields])
    filled &= ~cells[fields[0]].test(fields[0].name.__eq__)
    if not filled.any():
        raise reading.error(
            "there are dates but no counts below them.", "Check that the file is whole."
        )
    return cells.take(filled)


def _rows_noted_as_totals(cells: Table, labels: list[Field], reading: Reading) -> Bools:
    """Mark a row of totals that was given a date too, and says what it is in a column of notes."""
    for field in labels:
        if len(cells[field].texts) <= 1000:
            rows = cells[field].test(
                lambda text: vocabulary.SUM_LABEL.fullmatch(vocabulary.fold(text[:40]))
            )
            if rows.sum() == 1 < len(rows):
                reading.guesses.append(f"Left out row {cells.number_of(rows)}, a total.")
                return rows
    return np.zeros(len(cells), bool)


def _rows_of_deaths(cells: Table, labels: list[Field], reading: Reading) -> Bools:
    """Where no heading says deaths, a column such as "indicator" may say it of some rows."""
    for field in labels:
        texts = cells[field].texts if len(cells[field].texts) <= 1000 else []
        meanings = {text: vocabulary.fold_heading(text[:200]) for text in texts}
        deaths = [text for text in texts if vocabulary.DEATHS.search(meanings[text])]
        counts = [text for text in deaths if not vocabulary.DERIVED.search(meanings[text])]
        if len(counts) == 1 or len(deaths) == len(texts) == 1:
            label = (counts or deaths)[0]
            reading.guesses.append(
                f"Deaths are the rows where {field} is {quote(label)} ({FLAG.where})."
            )
            return cells[field].test(label.__eq__)
        if deaths or (texts and all(map(vocabulary.OTHER_MEASURE.search, meanings.values()))):
            raise reading.error(
                f"no one label in {field} means a count of deaths: {listing(deaths or texts)}.",
                f'Choose one with {FLAG.where} "{field.name}=LABEL", or use another file.',
            )
    name = vocabulary.fold_heading(PurePath(reading.source).stem)
    if not vocabulary.DEATHS.search(name):
        if other := vocabulary.INFECTIONS.search(name):
            raise reading.error(
                f"no heading says deaths, and the file's name says {quote(other[0])}.",
                "Use the file of deaths, or put that word in its name.",
            )
        reading.warn(
            "not_named_deaths",
            "Nothing in the table says that its numbers are deaths.",
            "Check that.",
        )
    return np.ones(len(cells), bool)


def _unheaded_places(
    cells: Table, labels: list[Field], place: str | None, wide: bool
) -> list[Field]:
    """With no heading for places, take the column that holds the place asked for."""
    texts = [field for field in labels if field.kind == "text"]
    if place is not None:
        for field in texts:
            if vocabulary.fold(place) in map(vocabulary.fold, cells[field].texts):
                return [field]
    return [field for field in texts if wide and len(cells[field].texts) > 1][:1]


def _population(sheet: Sheet, cells: Table, fields: list[Field]) -> Numbers | None:
    try:
        return read_headcounts(sheet, cells, fields[0]) if fields else None
    except InputError as error:
        if sheet.reading.options.population_column:
            raise
        sheet.reading.warn("unused_population", f"The populations are not used. {error}")
        return None

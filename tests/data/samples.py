"""Small tables for the tests and the fuzzer, all made up."""

import csv
import io
import zipfile
from datetime import date, timedelta
from itertools import zip_longest

import numpy as np

from epiecon.data.options import Upload

FIRST_DAY = date(2020, 3, 2)  # a Monday
DAYS = [FIRST_DAY + timedelta(day) for day in range(70)]


def wave(peak, seed):
    """Daily deaths in one noisy wave."""
    means = peak * np.exp(-(((np.arange(len(DAYS)) - 35) / 12) ** 2))
    return np.random.default_rng(seed).poisson(means)


DEATHS, NORTH, SOUTH, WEST = wave(1500, 1), wave(400, 2), wave(150, 3), wave(60, 4)


def text(rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return out.getvalue()


def upload(rows, delimiter=",", encoding="utf-8"):
    """A file from rows, or from text."""
    content = rows if isinstance(rows, str) else text(rows, delimiter)
    return Upload("table.csv", content.encode(encoding))


def plain(values=DEATHS, headings=("date", "deaths"), days=DAYS):
    return [list(headings), *map(list, zip(days, np.asarray(values).tolist(), strict=True))]


def long(parts, heading="region", counts="deaths"):
    """Rows by date, then by part."""
    rows = [
        [day, name, int(each[at])] for at, day in enumerate(DAYS) for name, each in parts.items()
    ]
    return [["date", heading, counts], *rows]


def workbook(kind, **sheets):
    """A workbook whose dates and numbers are typed cells."""
    out = io.BytesIO()
    if kind == "xls":
        import xlwt

        book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="dd/mm/yyyy")
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell, *([dated] if isinstance(cell, date) else []))
        book.save(out)
    else:
        import pandas as pd

        with pd.ExcelWriter(out, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                frame = pd.DataFrame(zip_longest(*rows), dtype=object).T
                frame.to_excel(writer, sheet_name=name, header=False, index=False)
    return Upload(f"book.{kind}", out.getvalue())


def repacked(book, change):
    """An xlsx or ods workbook with `change(name, content)` applied to each of its parts."""
    out = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(book.content)) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return Upload(book.name, out.getvalue())


def packed(files, compression=zipfile.ZIP_DEFLATED):
    """A zip file of these names and contents."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", compression) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return Upload("table.zip", out.getvalue())

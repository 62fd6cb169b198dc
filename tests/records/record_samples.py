"""Made-up records with known maxima, and ways to write them down."""

import csv
import datetime as dt
import io
import random
import shlex
import zipfile

import openpyxl

from glme.records.options import ALIASES

_random = random.Random(5)
ANNUAL = {year: _random.randrange(2000, 30000) / 10 for year in range(1985, 2015)}


def days(first, last):
    start, stop = dt.date(first, 1, 1), dt.date(last + 1, 1, 1)
    return [start + dt.timedelta(n) for n in range((stop - start).days)]


DAILY = {day: max(_random.randrange(-600, 400), 0) / 10 for day in days(1998, 2001)}
DAILY |= {
    dt.date(1998, 12, 31): 61.5,
    dt.date(1999, 1, 1): 72.3,
    dt.date(2000, 2, 29): 55.1,
    dt.date(2001, 10, 5): 88.8,
}
DAILY_MAXIMA = {1998: 61.5, 1999: 72.3, 2000: 55.1, 2001: 88.8}


def text(header, row, data=ANNUAL, footer=""):
    """`row` is a function of the time `t` and the value `v`, or a format string in them."""
    write = row if callable(row) else lambda t, v: row.format(t=t, v=v)
    lines = [header] * bool(header) + [write(t, v) for t, v in data.items()]
    return "\n".join(lines) + "\n" + footer


def daily(header, row, footer=""):
    return text(header, row, DAILY, footer)


def comma(value):
    return str(value).translate(str.maketrans(".,", ",."))


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def archive(**members):
    saved = io.BytesIO()
    with zipfile.ZipFile(saved, "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in members.items():
            file.writestr(name, content)
    return saved.getvalue()


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def options_in(flags):
    """The reading options of flags such as "--header-line 0"."""
    words = shlex.split(flags)
    keys = (flag[2:].replace("-", "_") for flag in words[::2])
    return {ALIASES.get(key, key): value for key, value in zip(keys, words[1::2], strict=True)}


def shared_cases(folder):
    cases = rows_of(folder / "CASES.csv")
    return [(folder / case["file"], options_in(case["options"])) for case in cases]


def maxima(record):
    return dict(zip(record.years.tolist(), record.values.tolist(), strict=True))


def says(sentences, *parts):
    return any(all(part in str(sentence) for part in parts) for sentence in sentences)

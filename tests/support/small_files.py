"""Files made in memory, for the tests of the readers."""

import io

import openpyxl

import poissonbook as pb

MARCH = {"window": ("2024-03-01", "2024-04-01"), "unit": "hour"}
YEAR = {"window": ("2024-01-01", "2025-01-01"), "unit": "day"}
WIDE = {"window": (-10, 1e7)}
LONDON = YEAR | {"tz": "Europe/London"}


def stream(content):
    return io.BytesIO(content if isinstance(content, bytes) else content.encode())


def read(content, *columns, **options):
    return pb.read_events(stream(content), *columns, **options)


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()

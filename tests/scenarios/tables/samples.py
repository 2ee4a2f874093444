"""Small files, made in memory."""

import io

import openpyxl
import pytest

from optimizer import InputError
from scenarios import Reading, read_parts


def csv(text, encoding="utf-8"):
    return "list.csv", text.encode(encoding)


def xlsx(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return "list.xlsx", content.getvalue()


def parts(source, **reading):
    return read_parts(csv(source) if isinstance(source, str) else source, Reading(**reading))


def rows(table):
    return [(item.name, float(item.length), float(item.width), item.quantity) for item in table.items]


def refusal(source, reader=read_parts, **reading):
    with pytest.raises(InputError) as caught:
        reader(csv(source) if isinstance(source, str) else source, Reading(**reading))
    return str(caught.value)


def noted(table, words):
    return any(words in note for note in table.notes)

"""Small files, made in memory."""

import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt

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


def xls(change=None, **sheets):
    book = xlwt.Workbook()
    for title, rows in sheets.items():
        sheet = book.add_sheet(title, cell_overwrite_ok=True)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                sheet.write(row, column, xlwt.Formula(cell[1:]) if str(cell).startswith("=") else cell)
    if change:
        change(book)
    content = io.BytesIO()
    book.save(content)
    return "list.xls", content.getvalue()


def ods(styles="", **sheets):
    """A cell that begins with "<" is XML."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("="):
            return f'<table:table-cell table:formula="of:{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{escape(value)}</text:p></table:table-cell>'
        return value if value.startswith("<") else text if value else "<table:table-cell/>"

    def table(title, rows):
        lines = "".join(f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>" for cells in rows)
        return f'<table:table table:name="{title}">{lines}</table:table>'

    tables = "".join(table(*sheet) for sheet in sheets.items())
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content><office:automatic-styles>{styles}</office:automatic-styles><office:body>"
            f"<office:spreadsheet>{tables}</office:spreadsheet></office:body></office:document-content>",
        )
    return "list.ods", content.getvalue()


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

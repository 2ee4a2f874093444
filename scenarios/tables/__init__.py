"""One reader for parts, stock, orders, bands and pattern rows, in delimited text or a workbook.

A file becomes grids of text (`files`). `columns` finds the header of one and settles which column is which field,
by the words in `languages` and by the values. `sifting` and `groups` keep the rows of its `Body` that are items.
`values`, `measures`, `grain`, `edges` and `dates` read their cells, and `readers` builds the items.
"""

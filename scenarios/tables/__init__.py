"""One reader for parts, stock, orders and pattern rows, in CSV, TSV or XLSX.

A file becomes grids of text (`files`), one of which has a header that is understood (`header`) and a `Body`
of rows. `values`, `measures` and `dates` read its columns, and `readers` builds the items.
"""

"""XLSX, XLS and ODS: each sheet as a grid of text.

Calamine reads the values. It shows a formula without a result as an empty cell or a zero, and knows nothing of units
in number formats or of hidden rows, so a module for each format finds those `Marks` in the file itself.
"""

"""The real shop, period by period, in one SQLite file."""

"""Charts: each function turns plain data into something to draw."""

"""The six pages. Each has a `show()`."""

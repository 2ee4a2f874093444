"""Which saw cuts which pattern, and when."""

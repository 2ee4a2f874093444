"""Which saw cuts each pattern, and when."""

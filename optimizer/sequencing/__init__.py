"""The cutting order with the fewest open stacks."""

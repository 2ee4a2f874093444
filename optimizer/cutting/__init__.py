"""A whole job on the fewest boards."""

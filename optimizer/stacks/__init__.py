"""A job under a limit on open stacks."""

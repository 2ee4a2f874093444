"""Open stacks: sequencing, and planning under a limit."""

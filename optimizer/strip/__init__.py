"""The shortest length of a roll."""

"""How large a job may be. Each limit is far above real use, and `docs/limits.md` states them."""

PART_TYPES = 100_000  # lines
BOARD_TYPES = 20_000
PATTERNS, STACKS = 10_000, 5_000  # to sequence
PIECES = 10_000_000
LISTED_PIECES = 250_000  # each with its id, in JSON and in files
PIECES_ON_A_BOARD = 20_000
BATCHES = 5_000
PERIODS = 10_000
SIZE = 1_000_000
DECIMALS = 7
MONEY = 1e12
SECONDS = 1e6
# Steps along a board's side once sizes are whole numbers. It keeps every area below 2**52, exact in a float.
STEPS = 2**26

# Two sums of money are the same within this share, which is a few hundred roundings of a float.
SAME = 1e-13
# A solver that works in whole numbers has proven its answer if rounding hid less than this share of the least price.
HIDDEN = 1e-4

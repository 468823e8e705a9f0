"""The size limits on input tables, and the messages for input that exceeds them.

The limits make a damaged or absurd file fail quickly, before it fills the memory. Lengths are in
characters. docs/corpora.md lists the limits for users.
"""

MAX_CELL_LENGTH = 10_000_000
MAX_RECORD_LENGTH = 50_000_000
MAX_NESTING = 100
MAX_COLUMNS = 5000
MAX_EMPTY_ROWS = 2_000_000  # An Excel sheet has 1,048,576 rows.
MAX_TEXT_LENGTH = 1_000_000
MAX_USES_IN_TEXT = 2000
MAX_LABEL_LENGTH = 100_000
MAX_LABELS_IN_CELL = 1000

LONG_CELL = f"a cell is longer than the limit of {MAX_CELL_LENGTH:,} characters. Split it."
DEEP_NESTING = f"the nesting is deeper than the limit of {MAX_NESTING} levels. Flatten it."
MANY_COLUMNS = f"it has more than the limit of {MAX_COLUMNS:,} columns. Remove some."


def shortened(value: str) -> str:
    """Return a user's value in quotes for a message, cut short if it is long."""
    return repr(value) if len(value) <= 40 else f"{value[:30]!r}… ({len(value):,} characters)"

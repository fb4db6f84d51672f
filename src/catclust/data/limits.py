"""The largest input that is read. Each limit is far above real use; docs/input.md states them."""

MAX_COLUMNS = 5_000_000
"""Columns of a table, positions of an alignment, or variants."""
MAX_LEVELS = 250_000
"""Distinct labels in one categorical column."""
MAX_CELL_BYTES = 1_000_000
"""The text of one cell."""
MAX_DECOMPRESSED_BYTES = 50 * 10**9
"""What a compressed file or a stream may hold."""
MAX_LINE_BYTES = 500 * 10**6
"""One line of a text file."""

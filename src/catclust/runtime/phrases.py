"""Counts and lists, as messages word them."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """A count with its noun: "1 row", "1,200 rows"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(texts: Sequence[str], most: int = 5) -> str:
    """The first few texts in quotes, and how many are left.

    >>> listed("abcd", 2)
    "'a', 'b' and 2 more"
    """
    more = f" and {len(texts) - most:,} more" if len(texts) > most else ""
    return ", ".join(repr(text) for text in texts[:most]) + more

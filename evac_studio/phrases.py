"""Counts and lists in plain English, for messages of every layer."""

from collections.abc import Sequence


def counted(count: int, noun: str, plural: str = "") -> str:
    """Such as `1 door` or `1,200 doors`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def all_of(words: Sequence[str]) -> str:
    """Such as `a, b and c`."""
    return " and ".join(filter(None, (", ".join(words[:-1]), *words[-1:])))


def first_of(items: Sequence[str], most: int) -> list[str]:
    """At most so many, and then a line that counts the rest."""
    return [*items[:most], f"… and {len(items) - most:,} more."] if len(items) > most else list(items)

"""The errors that users see."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 30

OUT_OF_MEMORY = (
    "The computer has run out of memory. Close other programs, or make the job smaller: "
    "fewer people, less floor area, or fewer runs at once."
)


class InputError(ValueError):
    """Something that the user can put right. The message names the place, the cause and the remedy."""


def is_out_of_memory(error: BaseException) -> bool:
    """The geometry library passes C++'s word for it on in an error of its own."""
    return isinstance(error, MemoryError) or "bad_alloc" in str(error)


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """The remedy for a name that matches nothing: the closest choice, or else the list of choices."""
    names = list(choices)
    if close := get_close_matches(wrong, names, n=1):
        return f"Did you mean '{close[0]}'?"
    if not names:
        return "There is none to choose from yet."
    more = ", …" if len(names) > _MOST_CHOICES_LISTED else "."
    return "Choose from: " + ", ".join(names[:_MOST_CHOICES_LISTED]) + more

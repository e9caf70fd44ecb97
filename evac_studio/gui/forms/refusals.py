"""The words in which a value is refused."""

from pydantic import ValidationError

from evac_studio.scenario import messages


def reason(error: ValueError) -> str:
    """Why an edit was refused, as a sentence. The user sees the place, so the message need not name it."""
    text = str(error)
    invalid = error if isinstance(error, ValidationError) else error.__cause__
    if isinstance(invalid, ValidationError):
        line = messages.describe(invalid).splitlines()[0]
        text = line.partition(": ")[2] if invalid.errors()[0]["loc"] else line
    return text[:1].upper() + text[1:]

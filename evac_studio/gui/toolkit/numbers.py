"""Numbers as users type and read them."""

import math
import re

from evac_studio.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)


def parse_number(text: str) -> float:
    """With a decimal point or a decimal comma."""
    typed = text.strip().replace("−", "-")
    if not _NUMBER.fullmatch(typed) or not math.isfinite(value := float(typed.replace(",", "."))):
        raise InputError(f"'{text.strip()}' is not a number. Type one such as 1.5 or 1,5.")
    return value


def parse_whole_number(text: str) -> int:
    # Where a comma groups thousands, "1,000" must not quietly become 1.
    if not re.fullmatch(r"[+-]?\d{1,30}", text.strip()):
        raise InputError(f"'{text.strip()}' is not a whole number. Type digits only.")
    return int(text)


def show_number(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return f"{round(value, 4):.14g}" if abs(value) >= 1 else f"{value:.6g}"


def metres(length: float) -> str:
    return f"{length:.2f}".rstrip("0").rstrip(".") + " m"

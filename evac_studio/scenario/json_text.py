"""JSON as people write and read it: faults named by line and remedy, and short values kept on one line."""

import json
from typing import Any

from evac_studio.errors import InputError
from evac_studio.scenario import limits

_LINE_WIDTH = 110
# A vertex takes one pair of brackets, and no object takes more than this many for each of its vertices.
_MOST_BRACKETS = 8 * limits.MAX_VERTICES
_JSON_HINTS = {
    "/": "JSON has no comments: remove it, or put its text into the key 'description'.",
    "#": "JSON has no comments: remove it, or put its text into the key 'description'.",
    "'": 'Use straight double quotes (") round keys and text.',
    "“": 'Use straight double quotes (") round keys and text.',
    "„": 'Use straight double quotes (") round keys and text.',
    "\\": "Write a backslash in text as two.",
    "": "The file ends too early: it was cut short, or a closing bracket is missing.",
}


def parse_json(text: str) -> Any:
    """JSON, with messages that give the line, and with repeated keys refused."""
    if not text.strip():
        raise InputError("the file is empty. Choose another file.")
    if text.count("[") + text.count("{") > _MOST_BRACKETS:
        raise InputError(f"the file holds more than the limit of {limits.MAX_VERTICES:,} vertices. Simplify the plan.")
    try:
        return json.loads(text, object_pairs_hook=_entries)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"broken JSON at {place}: {cause}. {_json_hint(text, error.pos)}") from None
    except RecursionError:
        raise InputError("the JSON is nested too deeply to be a scenario. Choose another file.") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("a number in the file has thousands of digits. Give an ordinary number.") from None


def _json_hint(text: str, position: int) -> str:
    found, before = text[position : position + 1], text[:position].rstrip()[-2:]
    if found in _JSON_HINTS:
        return _JSON_HINTS[found]
    if not text.lstrip().startswith(("{", "[")):
        return "This is not a scenario file. To use a drawing, import it."
    if found in "]}" and before.endswith(","):
        return "Remove the comma before the closing bracket."
    if found.isdecimal() and before.endswith(",") and before[0].isdecimal():
        return "Write numbers with a decimal point, not a comma."
    return "Look there for a missing or extra comma, quote or bracket."


def plain_number(value: Any) -> Any:
    """Some programs write counts and seeds with a decimal point; absurdly long numbers count as infinite."""
    if type(value) is float and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if type(value) is int and abs(value) > 1e100:
        return float("inf")
    return value


def _entries(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            owner = f"the object with the id '{entries['id']}'" if "id" in entries else "one object"
            raise InputError(f"the key '{key}' stands twice in {owner}. Remove one of them.")
        entries[key] = plain_number(value)
    return entries


def laid_out(value: Any, depth: int = 0) -> str:
    """JSON with short values and lists of points on one line, so that files are easy to read and compare."""
    flat = json.dumps(value, ensure_ascii=False)
    holds_objects = isinstance(value, list) and any(isinstance(item, dict) for item in value)
    if len(flat) + 2 * depth <= _LINE_WIDTH or not (isinstance(value, dict) or holds_objects):
        return flat
    if isinstance(value, dict):
        items = [f"{json.dumps(key, ensure_ascii=False)}: {laid_out(item, depth + 1)}" for key, item in value.items()]
    else:
        items = [laid_out(item, depth + 1) for item in value]
    indent = "\n" + "  " * (depth + 1)
    return flat[0] + indent + f",{indent}".join(items) + indent[:-2] + flat[-1]

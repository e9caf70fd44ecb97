"""Validation errors in the user's terms: the place by ids, the cause and the remedy."""

import json
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from evac_studio.errors import suggest

_MOST_LISTED = 20
_LIST = "expected a list in square brackets"
_OBJECT = "expected keys and values in curly brackets"
_EXPECTED = {
    "float_type": "expected a number, without quotes",
    "int_type": "expected a whole number, without quotes",
    "bool_type": "expected true or false",
    "string_type": "expected text in quotes",
    "tuple_type": _LIST,
    "model_type": _OBJECT,
    "model_attributes_type": _OBJECT,
    "finite_number": "expected a finite number",
    "string_unicode": "expected text without broken characters",
}
_POINTS = (1, "a list of points with two numbers each, such as [[0, 0], [4, 0], [4, 3]]")
# For keys that hold lists of a fixed shape: how many list indices help to find the fault, and the shape.
_FORMS = {
    "line": (0, "two points with two numbers each, such as [[0, 0], [1.2, 0]]"),
    "position": (0, "one point with two numbers, such as [4, 3]"),
    "polygon": _POINTS,
    "points": _POINTS,
    "positions": _POINTS,
    "holes": (1, "a list of polygons, such as [[[1, 1], [2, 1], [2, 2]]]"),
    "uniform": (0, "[low, high]"),
    "normal": (0, "[mean, standard deviation]"),
    "lognormal": (0, "[mu, sigma]"),
    "skewnormal": (0, "[location, scale, shape]"),
    "weibull": (0, "[scale, shape]"),
    "gamma": (0, "[scale, shape]"),
}


def describe(error: ValidationError, data: Any = None) -> str:
    """One line for each fault. With the validated `data`, list items are named by their ids."""
    faults = error.errors(include_url=False)
    # A list whose only item is faulty is also reported as too short, which would mislead.
    real = [fault for fault in faults if fault["type"] != "too_short"] or faults
    lines = list(dict.fromkeys(_line(fault, data) for fault in real[:_MOST_LISTED]))
    if len(real) > _MOST_LISTED:
        lines.append(f"… and {len(real) - _MOST_LISTED} more.")
    return "\n".join(lines)


def _line(fault: ErrorDetails, data: Any) -> str:
    location, cause = fault["loc"], _cause(fault)
    key = next((step for step in reversed(location) if isinstance(step, str)), "")
    if key in _FORMS and fault["type"] in ("tuple_type", "missing", "too_long") and not _lacks_key(fault):
        depth, form = _FORMS[key]
        indices = len(location) - 1 - max(index for index, step in enumerate(location) if step == key)
        if fault["type"] != "too_long" or fault["ctx"]["max_length"] <= 3:
            location = location[: len(location) - max(0, indices - depth)]
            cause = f"expected {form}."
    return ": ".join(filter(None, (_place(location, data), cause)))


def _lacks_key(fault: ErrorDetails) -> bool:
    return fault["type"] == "missing" and isinstance(fault["loc"][-1], str)


def _place(location: tuple[int | str, ...], data: Any) -> str:
    words = []
    for step in location:
        if isinstance(data, dict) and step not in data and data.get("type") == step:
            continue
        try:
            data = data[step]
        except (KeyError, IndexError, TypeError):
            data = None
        name = data.get("id") if isinstance(step, int) and isinstance(data, dict) else None
        words.append(name if isinstance(name, str) and name.isprintable() and 0 < len(name) < 80 else str(step))
    return ".".join(words)


def _cause(fault: ErrorDetails) -> str:
    kind, context = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "missing":
        return "this is missing. Add it."
    if kind == "union_tag_invalid":
        choices = [tag.strip(" '") for tag in context["expected_tags"].split(",")]
        return f"unknown type '{context['tag']}'. {suggest(context['tag'], choices)}"
    if kind == "union_tag_not_found":
        return "the key 'type' is missing. Add it to choose a model."
    if kind == "too_long":
        return f"the list has more items than the limit of {context['max_length']:,}. Remove some."
    if kind == "string_too_long":
        return f"the text is longer than the limit of {context['max_length']} characters. Shorten it."
    if kind == "too_short":
        return f"the list needs at least {context['min_length']} item(s)."
    found = _as_written(fault["input"])
    expected = _EXPECTED.get(kind, fault["msg"][:1].lower() + fault["msg"][1:])
    return f"{expected}, but found {found if len(found) < 60 else found[:57] + '…'}."


def _as_written(value: Any) -> str:
    if value is None or isinstance(value, bool | float):
        return json.dumps(value)
    return repr(value)

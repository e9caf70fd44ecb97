"""Changing scenario values by dotted path, as `--set` and `--vary` do."""

import json
from collections.abc import Iterable
from typing import Any

from evac_studio.errors import InputError, suggest
from evac_studio.scenario.distributions import KINDS
from evac_studio.scenario.files import parse, to_data
from evac_studio.scenario.json_text import plain_number
from evac_studio.scenario.scenario import Scenario

_PYTHON_WORDS = {"True": "true", "False": "false", "None": "null"}


def parse_value(text: str) -> Any:
    """JSON where the text is JSON, and else the text itself."""
    try:
        return json.loads(_PYTHON_WORDS.get(text, text))
    except (ValueError, RecursionError):
        return text


def split_assignment(text: str) -> tuple[str, str]:
    """The two sides of `PATH=VALUE`."""
    path, equals, value = text.partition("=")
    if not equals or not path.strip():
        raise InputError(f"'{text}' is not of the form PATH=VALUE. An example: run.max_time=300")
    return path.strip(), value.strip()


def with_values(scenario: Scenario, values: Iterable[tuple[str, Any]]) -> Scenario:
    """A copy with each path set to its value. List items go by id or by index."""
    data = to_data(scenario)
    # Types go first: choosing another model drops the parameters of the old one.
    for path, value in sorted(values, key=lambda item: not item[0].endswith(".type")):
        _assign(data, path, value)
    return parse(data)


def _assign(data: Any, path: str, value: Any) -> None:
    if path.endswith("."):
        raise InputError(f"{path}: the path ends in a dot. Add the key to set, as in run.max_time.")
    rest = path
    while True:
        key, rest = _step(data, rest, path)
        if not rest:
            break
        if isinstance(data, dict) and (data.get(key) is None or (rest in KINDS and not isinstance(data[key], dict))):
            data[key] = {}
        data = data[key]
    if key in KINDS:
        for kind in KINDS:
            data.pop(kind, None)
    if key == "type" and data.get("type") != value:
        data.clear()
    if key in ("count", "density") and "polygon" in data:
        data.pop("count", None)
        data.pop("density", None)
    data[key] = plain_number(value)


def _step(data: Any, rest: str, path: str) -> tuple[Any, str]:
    """The key or index that the start of `rest` names in `data`, and what is left of the path."""
    head, _, tail = rest.partition(".")
    if isinstance(data, dict):
        return head, tail
    done = path.removesuffix(rest).rstrip(".")
    if not isinstance(data, list):
        raise InputError(f"{path}: '{done}' is a single value and has no '{head}'. Set '{done}' itself.")
    ids = {item["id"]: index for index, item in enumerate(data) if isinstance(item, dict) and "id" in item}
    # Ids may hold dots themselves, so the longest match wins.
    for name in sorted(ids, key=len, reverse=True):
        if rest == name or rest.startswith(name + "."):
            return ids[name], rest[len(name) + 1 :]
    if head.isdecimal() and int(head) < len(data):
        return int(head), tail
    choices = ids or map(str, range(len(data)))
    raise InputError(f"{path}: '{done}' has no item '{head}'. {suggest(head, choices)}")

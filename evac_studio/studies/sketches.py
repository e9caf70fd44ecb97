"""Shorthand for the plain plans that experiments are run in."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from evac_studio.scenario.files import parse
from evac_studio.scenario.scenario import Scenario

Data = dict[str, Any]
Outline = Sequence[Sequence[float]]

_DRAWN_KEYS = ("polygon", "holes", "points", "line", "position", "positions", "from", "to")


def box(west: float, south: float, east: float, north: float) -> list[list[float]]:
    return [[west, south], [east, south], [east, north], [west, north]]


def floor(
    outline: Outline,
    *,
    exits: Mapping[str, Any] | None = None,
    doors: Mapping[str, Any] | None = None,
    walls: Sequence[Any] = (),
    obstacles: Sequence[Outline] = (),
    **rest: Any,
) -> Data:
    """`exits` and `doors` map ids to a line or to all their keys; a wall is its points or all its keys."""
    return {
        "areas": [{"polygon": outline}],
        "exits": named(exits or {}),
        "doors": named(doors or {}),
        "walls": [wall if isinstance(wall, dict) else {"points": wall} for wall in walls],
        "obstacles": [{"polygon": ring} for ring in obstacles],
        **rest,
    }


def named(lines: Mapping[str, Any]) -> list[Data]:
    return [{"id": name, **(line if isinstance(line, dict) else {"line": line})} for name, line in lines.items()]


def stair(name: str, start_floor: str, start: Outline, end_floor: str, end: Outline, **keys: Any) -> Data:
    return {"id": name, "from": {"floor": start_floor, "line": start}, "to": {"floor": end_floor, "line": end}, **keys}


def lift(name: str, floors: Sequence[str], door: Outline, **keys: Any) -> Data:
    """With the same door on each floor. It discharges on the first."""
    return {"id": name, "stops": [{"floor": each, "line": door} for each in floors], "discharge": floors[0], **keys}


def scenario(
    *floors: Data,
    stairs: Sequence[Data] = (),
    lifts: Sequence[Data] = (),
    movement: str | Data | None = None,
    routing: str | Data | None = None,
    seed: int = 1,
    max_time: float = 600,
    time_step: float | None = None,
    **model: Any,
) -> Scenario:
    """`movement` and `routing` are a type, or all their keys."""
    for key, part in (("movement", movement), ("routing", routing)):
        if part:
            model[key] = {"type": part} if isinstance(part, str) else part
    run = {"seed": seed, "max_time": max_time, "time_step": time_step}
    building = {"floors": list(floors), "stairs": list(stairs), "lifts": list(lifts)}
    return parse({"format": 1, **building, "model": model, "run": run})


def moved(data: Any, degrees: float = 0.0, east: float = 0.0, north: float = 0.0) -> Any:
    """The data of floors or stairs, turned about the origin and then shifted."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return _mapped(data, lambda x, y: [east + cos * x - sin * y, north + sin * x + cos * y])


def mirrored(data: Any) -> Any:
    """The same with east and west exchanged."""
    return _mapped(data, lambda x, y: [-x, y])


def _mapped(data: Any, place: Callable[[float, float], list[float]]) -> Any:
    if isinstance(data, dict):
        if isinstance(vector := data.get("one_way"), list):
            data = data | {"one_way": [tip - foot for tip, foot in zip(place(*vector), place(0, 0), strict=True)]}
        return {
            key: _mapped(value, place) if key in _DRAWN_KEYS or _holds_objects(value) else value
            for key, value in data.items()
        }
    if data and isinstance(data[0], int | float):
        return place(*data)
    return data and [_mapped(item, place) for item in data]


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)

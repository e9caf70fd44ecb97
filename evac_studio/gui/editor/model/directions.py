"""Which way doors are passed and escalators run, in the user's words."""

import math
from typing import Literal

from evac_studio.errors import InputError
from evac_studio.gui.editor.model.outlines import normal_toward
from evac_studio.scenario.building import Door, Stair
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point

Running = Literal["up", "down", "stopped"]

_COMPASS: dict[str, Point] = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


def sides_of(door: Door) -> tuple[str, str]:
    (x0, y0), (x1, y1) = door.line
    return ("north", "south") if abs(x1 - x0) >= abs(y1 - y0) else ("east", "west")


def side_passed_to(door: Door) -> str | None:
    if not door.one_way:
        return None
    normal = normal_toward(door.line, door.one_way)
    return min(sides_of(door), key=lambda side: math.dist(_COMPASS[side], normal))


def opposite(side: str | None) -> str | None:
    return side and max(_COMPASS, key=lambda other: math.dist(_COMPASS[other], _COMPASS[side]))


def passed_to(door: Door, side: str | None) -> Door:
    if side and side not in (sides := sides_of(door)):
        raise InputError(f"Door '{door.id}' leads {sides[0]} or {sides[1]}. Select it alone to choose.")
    return door.changed(one_way=normal_toward(door.line, _COMPASS[side]) if side else None)


def rise_of(scenario: Scenario, stair: Stair) -> float:
    """From its start to its end."""
    return scenario.floor(stair.ends[-1].floor).elevation - scenario.floor(stair.start.floor).elevation


def running(belt_speed: float, rise: float) -> Running:
    return "stopped" if not belt_speed else "up" if (belt_speed > 0) == (rise >= 0) else "down"


def belt_speed(runs: Running, speed: float, rise: float) -> float:
    """The reverse of `running`."""
    return 0.0 if runs == "stopped" else speed if (runs == "up") == (rise >= 0) else -speed

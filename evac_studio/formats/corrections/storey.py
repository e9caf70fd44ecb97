"""Putting a corrected storey into a scenario: where it was aligned, and with its drawing under it."""

from typing import NamedTuple

import numpy as np

from evac_studio.formats import merging
from evac_studio.formats.corrections.lines import line_underlay
from evac_studio.formats.corrections.outcome import Outcome
from evac_studio.formats.plans.segments import Floats
from evac_studio.scenario.building import FLOOR_KINDS, Floor
from evac_studio.scenario.consistency import objects
from evac_studio.scenario.limits import MAX_VERTICES
from evac_studio.scenario.scenario import Scenario

_POINT_KEYS = ("polygon", "holes", "points", "line", "positions", "position")


class Placed(NamedTuple):
    """The storey is the last floor. `shift` leads from where it is drawn to where it lies, in metres."""

    scenario: Scenario
    shift: Floats
    notes: list[str]


def as_storey(scenario: Scenario, outcome: Outcome, elevation: float) -> Placed:
    shift = outcome.choices.shift
    floor = _moved(outcome.floor, np.array(shift)) if shift else outcome.floor
    scenario, notes = merging.with_storey(scenario, floor, outcome.scenario.name, elevation)
    drawn, placed = (each.areas[0].polygon[0] for each in (outcome.floor, scenario.floors[-1]))
    return Placed(scenario, np.subtract(placed, drawn), notes)


def _moved(floor: Floor, shift: Floats) -> Floor:
    data = floor.model_dump(mode="json", by_alias=True, exclude_none=True)
    for item in (item for kind in FLOOR_KINDS for item in data[kind]):
        for key in item.keys() & _POINT_KEYS:
            parts = item[key] if key == "holes" else [item[key]]
            moved = [np.round(np.add(part, shift), 3).tolist() for part in parts]
            item[key] = moved if key == "holes" else moved[0]
    return Floor.model_validate(data)


def with_line_underlay(placed: Placed, outcome: Outcome) -> Placed:
    """Leaves the underlay out, with a note, if it would take over half of the vertices that are left."""
    scenario, start = placed.scenario, outcome.uncorrected
    underlay = line_underlay(start.lines, start.flights, placed.shift)
    used = sum(len(item.vertices()) for _, item in objects(scenario.floors, scenario.stairs, scenario.lifts))
    used += sum(floor.line_underlay.vertex_count for floor in scenario.floors if floor.line_underlay)
    if 2 * underlay.vertex_count > MAX_VERTICES - used:
        note = "The drawing was not kept as a line underlay, since the scenario is near its limit of vertices."
        return placed._replace(notes=[*placed.notes, note])
    floors = (*scenario.floors[:-1], scenario.floors[-1].changed(line_underlay=underlay))
    return placed._replace(scenario=scenario.changed(floors=floors))

"""Putting an imported storey into a scenario: where it was aligned, and with its drawing under it."""

from typing import NamedTuple

from evac_studio.formats.corrections.lines import Lines, line_underlay
from evac_studio.formats.corrections.outcome import Outcome
from evac_studio.formats.merging import Placement, moved, with_storey
from evac_studio.formats.plans.segments import Floats
from evac_studio.scenario.building import Floor
from evac_studio.scenario.consistency import objects
from evac_studio.scenario.limits import MAX_VERTICES
from evac_studio.scenario.scenario import Scenario


class Placed(NamedTuple):
    """The storey is the last floor."""

    scenario: Scenario
    placement: Placement
    notes: list[str]


def as_storey(scenario: Scenario, outcome: Outcome, elevation: float) -> Placed:
    return add_storey(scenario, outcome.floor, outcome.scenario.name, elevation, outcome.choices.placement)


def add_storey(
    scenario: Scenario, floor: Floor, name: str, elevation: float, aligned: Placement | None = None
) -> Placed:
    scenario, notes = with_storey(scenario, moved(floor, aligned) if aligned else floor, name, elevation)
    drawn, placed = (each.areas[0].polygon[0] for each in (floor, scenario.floors[-1]))
    return Placed(scenario, Placement.taking(drawn, placed, aligned.angle if aligned else 0.0), notes)


def with_line_underlay(placed: Placed, lines: Lines, flights: Floats) -> Placed:
    """Leaves the underlay out, with a note, if it would take over half of the vertices that are left."""
    scenario, underlay = placed.scenario, line_underlay(lines, flights, placed.placement)
    used = sum(len(item.vertices()) for _, item in objects(scenario.floors, scenario.stairs, scenario.lifts))
    used += sum(floor.line_underlay.vertex_count for floor in scenario.floors if floor.line_underlay)
    if 2 * underlay.vertex_count > MAX_VERTICES - used:
        note = "The drawing was not kept as a line underlay, since the scenario is near its limit of vertices."
        return placed._replace(notes=[*placed.notes, note])
    floors = (*scenario.floors[:-1], scenario.floors[-1].changed(line_underlay=underlay))
    return placed._replace(scenario=scenario.changed(floors=floors))

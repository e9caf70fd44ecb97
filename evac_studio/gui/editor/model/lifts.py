"""Making lifts, and changing where they stop."""

from collections.abc import Collection

import shapely

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.outlines import Segment
from evac_studio.gui.editor.model.references import discharge_floor, lift_renamed
from evac_studio.scenario.building import Floor
from evac_studio.scenario.lifts import Lift, LiftStop
from evac_studio.scenario.scenario import Scenario

# Floor may end at the face of a thick wall, so many metres from the door in its middle.
_REACH = 0.5


def new_lift(storeys: list[Floor], here: Floor, door: Segment) -> Lift:
    """It stops at every storey that has floor at its door, or failing any other at the nearest."""
    others = [floor for floor in storeys if floor.elevation != here.elevation]
    if not others:
        raise InputError("A lift needs a second storey. Add one under Storey > Add storey above.")
    line = shapely.LineString(door)
    reached = [
        floor for floor in others if any(line.dwithin(shapely.Polygon(area.polygon), _REACH) for area in floor.areas)
    ]
    served = [here, *(reached or [min(others, key=lambda floor: abs(floor.elevation - here.elevation))])]
    served.sort(key=lambda floor: floor.elevation)
    stops = tuple(LiftStop(floor=floor.id, line=door) for floor in served)
    return Lift(stops=stops, discharge=discharge_floor(served).id)


def door_on(lift: Lift, floor_id: str) -> Segment | None:
    return next((stop.line for stop in lift.stops if stop.floor == floor_id), None)


def with_door(lift: Lift, floor_id: str, door: Segment) -> Lift:
    """With its stop on one floor moved there, or added."""
    stops = {stop.floor: stop for stop in lift.stops} | {floor_id: LiftStop(floor=floor_id, line=door)}
    return lift.changed(stops=tuple(stops.values()))


def with_stops(scenario: Scenario, lift: Lift, floor_ids: Collection[str]) -> Lift:
    """A new stop has its door where the nearest one has. Stops on floors that the scenario lacks are dropped."""
    heights = {floor.id: floor.elevation for floor in scenario.floors}
    if len(floor_ids) < 2:
        raise InputError(f"Lift '{lift.id}' needs at least two stops. Tick another storey first, or delete the lift.")
    known = lift.stops
    for name in (name for name in floor_ids if not door_on(lift, name)):
        gaps = [abs(heights.get(stop.floor, 0.0) - heights[name]) for stop in known]
        lift = with_door(lift, name, known[gaps.index(min(gaps))].line)
    gone = dict.fromkeys(Ref("floors", stop.floor) for stop in lift.stops if stop.floor not in floor_ids)
    return lift_renamed(lift, gone, scenario.floors)


def service_order(scenario: Scenario, lift: Lift) -> list[str]:
    """The floors that it fetches people from."""
    level = scenario.floor(lift.discharge).elevation
    rest = sorted((stop.floor for stop in lift.stops), key=lambda name: -abs(scenario.floor(name).elevation - level))
    return [name for name in dict.fromkeys((*lift.order, *rest)) if name != lift.discharge]

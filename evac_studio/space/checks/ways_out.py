"""Rooms with no way out, bodies that cannot take theirs, and assigned exits that cannot be reached.

The run bars the same passages, so whoever is not warned of here has a way out.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.phrases import all_of
from evac_studio.scenario.mobility import Steps
from evac_studio.space.bodies import NARROWEST_GAP
from evac_studio.space.checks.crowd_reach import CrowdReach, area_faces
from evac_studio.space.checks.places import about, inside, spoken
from evac_studio.space.placement import start_faces
from evac_studio.space.problems import Problem
from evac_studio.space.rasters.lanes import least_lane
from evac_studio.space.topology.reachability import SMALLEST_ROOM, Reachability
from evac_studio.space.topology.topology import Topology

_MOST_EMPTY_LISTED = 3

Faces = NDArray[np.intp]


def problems(topology: Topology) -> Iterator[Problem]:
    # Without any exit every room is sealed, and that has been said once already.
    if not topology.way_out_count:
        return
    reach = topology.reachability(float(topology.least_gap()))
    is_served = reach.has_way_out() | _reaches_refuge(topology, reach)
    for floor, shape in enumerate(topology.layout.floors):
        occupied = start_faces(topology, floor)
        yield from _sealed(topology, floor, reach, is_served, occupied)
        for crowd in shape.floor.crowds:
            faces = occupied[crowd.id]
            yield from _of_crowd(topology, CrowdReach(topology, floor, crowd, faces[is_served[faces]]))


def _reaches_refuge(topology: Topology, reach: Reachability) -> NDArray[np.bool_]:
    """By face."""
    refuges = [each.id for floor in topology.layout.scenario.floors for each in floor.refuges if each.capacity != 0]
    goals = {part for name in refuges for part in reach.part[area_faces(topology, "refuges", name)].tolist()}
    return np.isin(reach.part, [*goals, *(part for part in reach.onward if goals & reach.walkable_from([part]))])


def _sealed(
    topology: Topology, floor: int, reach: Reachability, is_served: NDArray[np.bool_], occupied: dict[str, Faces]
) -> Iterator[Problem]:
    shape, faces = topology.layout.floors[floor], topology.faces
    sealed = np.flatnonzero((faces.surface == floor) & ~is_served)
    empty = []
    for part in np.unique(reach.part[sealed]):
        own = sealed[reach.part[sealed] == part]
        area = float(shapely.area(faces.shapes[own]).sum())
        if crowds := [crowd for crowd in shape.floor.crowds if part in reach.part[occupied[crowd.id]]]:
            place = _place(topology, own)
            names = ", ".join(f"'{crowd.id}'" for crowd in crowds[:3]) + (", …" if len(crowds) > 3 else "")
            fault = f"{_no_way_out(area, place, shape.floor.id)}: anybody of {names} who starts in it will be confined"
            if not shape.floor.exits and not _has_stair(topology, shape.floor.id):
                yield about("warning", _no_stair(shape.floor.id, names), shape.floor.id, "crowds", crowds[0], place)
                continue
            remedy = _wrong_way(topology, reach, int(part)) or _remedy(topology)
            yield about("warning", f"{fault}. {remedy}.", shape.floor.id, "crowds", crowds[0], place)
        elif (
            area >= SMALLEST_ROOM and not shapely.is_empty(shapely.buffer(faces.shapes[own], -NARROWEST_GAP / 2)).all()
        ):
            place = _place(topology, own)
            if remedy := _wrong_way(topology, reach, int(part)):
                message = f"{_no_way_out(area, place, shape.floor.id)} for whoever enters it. {remedy}."
                yield Problem("warning", message, shape.floor.id, ("floors", shape.floor.id), place)
            else:
                empty.append((area, place))
    yield from _sealed_and_empty(shape.floor.id, sorted(empty, reverse=True), _remedy(topology))


def _wrong_way(topology: Topology, reach: Reachability, part: int) -> str:
    lines = sorted({line for each in reach.walkable_from([part]) for line in reach.wrong_way.get(each, ())})
    names = all_of([f"'{topology.lines[line].id}'" for line in lines[:3]])
    return f"One-way {names} can only be passed inward: change its direction, or add a way out" if lines else ""


def _has_stair(topology: Topology, floor: str) -> bool:
    scenario = topology.layout.scenario
    ends = [end.floor for stair in scenario.stairs for end in stair.ends]
    return floor in ends or any(stop.floor == floor for lift in scenario.lifts for stop in lift.stops)


def _no_stair(floor: str, names: str) -> str:
    return (
        f"Floor '{floor}' has no stair and no exit, so it has no way out: anybody of {names} who starts on it will be "
        "confined. Join it to the other storeys with the stair tool."
    )


def _remedy(topology: Topology) -> str:
    if lane := least_lane(topology.layout.scenario):
        return f"Add a door, stair or exit, or widen one until a row of the grid's {lane:.2f} m cells passes it"
    return f"Add a door, stair or exit, or widen one to at least {NARROWEST_GAP:g} m"


def _place(topology: Topology, faces: Faces) -> tuple[float, float]:
    shapes = topology.faces.shapes[faces]
    return inside(topology.layout, shapes[shapely.area(shapes).argmax()])


def _no_way_out(area: float, place: tuple[float, float], floor: str) -> str:
    size = f"{area:,.0f}" if area >= SMALLEST_ROOM else f"{area:.1f}"
    return f"The room of {size} m² at {spoken(place)} on floor '{floor}' has no way out"


def _sealed_and_empty(floor: str, rooms: list[tuple[float, tuple[float, float]]], remedy: str) -> Iterator[Problem]:
    grouped = len(rooms) > _MOST_EMPTY_LISTED
    for area, place in rooms[:1] if grouped else rooms:
        if grouped:
            fault = f"{len(rooms):,} empty rooms on floor '{floor}' have no way out, the largest at {spoken(place)}"
        else:
            fault = f"{_no_way_out(area, place, floor)}, and nobody is in it"
        yield Problem("warning", f"{fault}. {remedy} if people belong there.", floor, ("floors", floor), place)


def _of_crowd(topology: Topology, own: CrowdReach) -> Iterator[Problem]:
    """In the faces that have a way out or a refuge for a slim walker."""
    crowd, faces, reach, radius, gap, told = own.crowd, own.faces, own.reach, own.radius, own.gap, set()
    for part in own.parts:
        ways_out, place = reach.ways_out.get(part, set()), _place(topology, faces[reach.part[faces] == part])
        if not ways_out and own.refuges(part):
            continue
        if not ways_out and crowd.mobility != "walking":
            kind, message = "steps", _no_step_free_way(own, place)
        elif not ways_out:
            kind, message = (
                "wide",
                (
                    f"The widest people of crowd '{crowd.id}' ({2 * radius:.2f} m) have no way out from "
                    f"{spoken(place)}, and will be confined. Widen their way to {gap:.2f} m all along, or lower the "
                    "crowd's radius."
                ),
            )
        elif min(ways_out) >= topology.exit_count > 0:
            kind, message = (
                "off",
                (
                    f"From {spoken(place)}, crowd '{crowd.id}' can reach only a stair that leads off the plan, and "
                    "will not count as evacuated. Open a way to an exit, or draw where the stair leads."
                ),
            )
        elif crowd.exit and topology.line_index[crowd.exit] not in ways_out:
            kind, message = (
                "assigned",
                (
                    f"Crowd '{crowd.id}' cannot reach its assigned exit '{crowd.exit}' from {spoken(place)}, "
                    "and will take another. Open a way to it, or assign another exit."
                ),
            )
        else:
            continue
        if kind not in told:
            told.add(kind)
            yield about("warning", message, own.floor, "crowds", crowd, place)


def _no_step_free_way(own: CrowdReach, place: tuple[float, float]) -> str:
    crowd = own.crowd
    chair = (
        ", or set 'helpers' for an evacuation chair" if crowd.steps == Steps.NONE and crowd.mobility != "bed" else ""
    )
    return (
        f"The {crowd.mobility}s of crowd '{crowd.id}' have no step-free way out from {spoken(place)} that is "
        f"{own.gap:.2f} m wide, and will be confined. Widen their way, or add a ramp, a refuge, or a lift for at "
        f"least {crowd.lift_places} persons{chair}."
    )

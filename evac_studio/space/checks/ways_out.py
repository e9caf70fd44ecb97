"""Rooms with no way out, bodies too wide for theirs, and assigned exits that cannot be reached.

The run bars the same passages, so whoever is not warned of here has a way out.
"""

from collections.abc import Iterator

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.scenario.crowd import Crowd
from evac_studio.space.bodies import NARROWEST_GAP
from evac_studio.space.checks.places import about, inside, spoken
from evac_studio.space.lanes import least_lane
from evac_studio.space.placement import largest_radius, start_faces
from evac_studio.space.problems import Problem
from evac_studio.space.reachability import SMALLEST_ROOM, Reachability
from evac_studio.space.topology import Topology

_MOST_EMPTY_LISTED = 3

Faces = NDArray[np.intp]


def problems(topology: Topology) -> Iterator[Problem]:
    # Without any exit every room is sealed, and that has been said once already.
    if not topology.way_out_count:
        return
    reach = topology.reachability(float(topology.least_gap()))
    for floor, shape in enumerate(topology.layout.floors):
        occupied = start_faces(topology, floor)
        yield from _sealed(topology, floor, reach, occupied)
        for crowd in shape.floor.crowds:
            faces = occupied[crowd.id]
            yield from _of_crowd(topology, floor, crowd, faces[reach.has_way_out(faces)])


def _sealed(topology: Topology, floor: int, reach: Reachability, occupied: dict[str, Faces]) -> Iterator[Problem]:
    shape, faces = topology.layout.floors[floor], topology.faces
    sealed = np.flatnonzero((faces.surface == floor) & ~reach.has_way_out())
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
            yield about("warning", f"{fault}. {_remedy(topology)}.", shape.floor.id, "crowds", crowds[0], place)
        elif (
            area >= SMALLEST_ROOM and not shapely.is_empty(shapely.buffer(faces.shapes[own], -NARROWEST_GAP / 2)).all()
        ):
            empty.append((area, _place(topology, own)))
    yield from _sealed_and_empty(shape.floor.id, sorted(empty, reverse=True), _remedy(topology))


def _has_stair(topology: Topology, floor: str) -> bool:
    return any(end.floor == floor for stair in topology.layout.scenario.stairs for end in stair.ends)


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


def _of_crowd(topology: Topology, floor: int, crowd: Crowd, faces: Faces) -> Iterator[Problem]:
    """`faces` are those that it starts in, and that have a way out for a slim body."""
    radius = largest_radius(crowd)
    gap = float(topology.least_gap(radius))
    reach, told = topology.reachability(gap), set()
    for part in np.unique(reach.part[faces]).tolist():
        ways_out, place = reach.ways_out.get(part, set()), _place(topology, faces[reach.part[faces] == part])
        if not ways_out:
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
            yield about("warning", message, topology.layout.floors[floor].floor.id, "crowds", crowd, place)

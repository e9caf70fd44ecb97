"""The spaces of a corrected storey that have no way out, and doors for them. In metres."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.corrections.choices import Mark
from evac_studio.formats.corrections.openings import SINGLE_DOOR
from evac_studio.formats.corrections.outcome import Outcome
from evac_studio.formats.corrections.shapes import bodies, regions
from evac_studio.formats.plans.segments import directions, lengths
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.checks.essentials import oversize
from evac_studio.space.geometry.layout import build_layout
from evac_studio.space.geometry.shapes import as_polygons, edges, left_of
from evac_studio.space.topology.reachability import SMALLEST_ROOM
from evac_studio.space.topology.topology import build_topology

# How far from a room's edge the floor behind its wall is looked for.
_BEHIND_THE_WALL = 0.8
_ON_THE_WALL = 0.05


def unreachable_spaces(scenario: Scenario) -> list[BaseGeometry]:
    """Of a scenario with one floor. None while there is no way out at all, or the plan is too large to run."""
    floor = scenario.floors[0]
    if not floor.areas or not (floor.exits or scenario.stairs) or oversize(layout := build_layout(scenario)):
        return []
    topology = build_topology(layout)
    reach, shapes = topology.reachability(LEAST_GAP), topology.faces.shapes
    spaces = (shapely.union_all(shapes[reach.part == part]) for part in np.unique(reach.part[~reach.has_way_out()]))
    rooms = (space for space in spaces if space.area >= SMALLEST_ROOM and not space.buffer(-LEAST_GAP / 2).is_empty)
    return [shapely.transform(room, lambda points: points + layout.origin) for room in rooms]


def assumed_doors(outcome: Outcome, spaces: list[BaseGeometry]) -> Mark | None:
    """For plans drawn without doors: one for each space, in the longest wall that has a way out behind it."""
    floor = outcome.floor
    areas, walls = shapely.STRtree(regions(floor.areas)), shapely.STRtree(bodies(floor.walls))
    barred = shapely.STRtree([*walls.geometries, *regions(floor.obstacles), *spaces])
    doors = []
    for space in spaces:
        sides = edges(as_polygons(space.simplify(0.01)))
        sides = sides[np.argsort(-lengths(sides))[: (lengths(sides) > SINGLE_DOOR).sum()]]
        middles = sides.mean(axis=1)
        behind = shapely.points(middles - _BEHIND_THE_WALL * left_of(directions(sides)))
        open_behind = np.setdiff1d(areas.query(behind, "within")[0], barred.query(behind, "intersects")[0])
        in_a_wall = walls.query(shapely.points(middles), "dwithin", distance=_ON_THE_WALL)[0]
        for x, y in middles[np.intersect1d(open_behind, in_a_wall)[:1]].tolist():
            if (line := outcome.openings.at((x, y), _ON_THE_WALL)) is not None:
                middle = line.mean(axis=0)
                doors.append(middle + (line - middle) * min(1.0, SINGLE_DOOR / lengths(line)))
    return Mark("assumed doors", shapely.multilinestrings(doors)) if doors else None

"""The spaces of a corrected storey that have no way out."""

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.scenario.scenario import Scenario
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.checks.essentials import oversize
from evac_studio.space.layout import build_layout
from evac_studio.space.reachability import SMALLEST_ROOM
from evac_studio.space.topology import build_topology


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

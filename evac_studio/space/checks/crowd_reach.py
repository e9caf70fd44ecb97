"""Where the people of each crowd can get to, by the widest of them."""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.crowd import Crowd
from evac_studio.space.placement import head_count, largest_radius, start_faces
from evac_studio.space.topology.destinations import floor_of, inner_part
from evac_studio.space.topology.topology import Topology


class CrowdReach:
    """It starts in some `faces`, which lie in some `parts` of its `reach`."""

    def __init__(self, topology: Topology, floor: int, crowd: Crowd, faces: NDArray[np.intp]) -> None:
        self._topology, self._floor, self.crowd, self.faces = topology, floor, crowd, faces
        self.floor, self.radius = topology.layout.surface_ids[floor], largest_radius(crowd)
        self.gap = float(topology.least_gap(self.radius))
        self.reach = topology.reachability(self.gap, crowd.steps, crowd.lift_places)
        self.parts: list[int] = np.unique(self.reach.part[faces]).tolist()

    @cached_property
    def count(self) -> int:
        return head_count(self._topology.layout, self._floor, self.crowd)

    def reaches(self, part: int, kind: Literal["zones", "refuges"], name: str) -> bool:
        faces = area_faces(self._topology, kind, name)
        return not self.reach.walkable_from([part]).isdisjoint(self.reach.part[faces].tolist())

    def refuges(self, part: int) -> list[str]:
        """Those with any room that can be reached from a part."""
        refuges = (each for floor in self._topology.layout.scenario.floors for each in floor.refuges)
        return [each.id for each in refuges if each.capacity != 0 and self.reaches(part, "refuges", each.id)]

    def surely_come(self, face: int) -> int:
        """How many can walk to a face, wherever they start."""
        reach = self.reach
        return self.count * all(reach.part[face] in reach.walkable_from([part]) for part in self.parts)


def crowd_reaches(topology: Topology) -> Iterator[CrowdReach]:
    for floor, shape in enumerate(topology.layout.floors):
        faces = start_faces(topology, floor)
        yield from (CrowdReach(topology, floor, crowd, faces[crowd.id]) for crowd in shape.floor.crowds)


def area_faces(topology: Topology, kind: Literal["zones", "refuges"], name: str) -> NDArray[np.intp]:
    layout = topology.layout
    floor, area = next(
        (index, each)
        for index, floor in enumerate(layout.scenario.floors)
        for each in getattr(floor, kind)
        if each.id == name
    )
    return topology.faces_in(floor, inner_part(floor_of(layout, floor, area)))

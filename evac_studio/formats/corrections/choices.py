"""All that the user decides about an import. Places are in the drawing's unit, so that they outlast a new scale."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.drawing import Role
from evac_studio.formats.merging import Placement
from evac_studio.scenario.shapes import Point

Bounds = tuple[float, float, float, float]
Kind = Literal["floor", "passage", "solid", "outside", "door", "exit", "window", "erase", "stair", "assumed doors"]
OPENINGS: tuple[Kind, ...] = ("door", "exit", "window")


@dataclass(frozen=True)
class Mark:
    """One correction.

    | Kind | Shape |
    |---|---|
    | floor, solid, outside | faces |
    | passage: floor where a wall was | faces |
    | door, exit, window | a line |
    | assumed doors | lines |
    | erase | a region round the walls and openings that go |
    | stair | a collection: the first and the last line of each flight, and then any landing |
    """

    kind: Kind
    shape: BaseGeometry

    def scaled(self, factor: float) -> "Mark":
        return Mark(self.kind, shapely.transform(self.shape, lambda points: points * factor))


class Alignment(NamedTuple):
    """A point of the drawing, its place in the scenario, and the storey's turn about it in radians."""

    drawn: Point
    wanted: Point
    angle: float = 0.0


@dataclass(frozen=True)
class Choices:
    """`scale` is in metres per unit."""

    roles: dict[str, Role]
    scale: float
    outer_exits: bool = True
    frame: Bounds | None = None
    marks: tuple[Mark, ...] = ()
    alignment: Alignment | None = None

    @property
    def before_marks(self) -> "Choices":
        """What the conversion depends on."""
        return replace(self, marks=(), alignment=None)

    @property
    def placement(self) -> Placement | None:
        if not self.alignment:
            return None
        (x, y), wanted, angle = self.alignment
        return Placement.taking((x * self.scale, y * self.scale), wanted, angle)

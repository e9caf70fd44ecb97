"""All that the user decides about an import. Places are in the drawing's unit, so that they outlast a new scale."""

from dataclasses import dataclass, replace
from typing import Literal

import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.drawing import Role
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


@dataclass(frozen=True)
class Choices:
    """`scale` is in metres per unit. `alignment` is a point of the drawing, and its place in the scenario."""

    roles: dict[str, Role]
    scale: float
    outer_exits: bool = True
    frame: Bounds | None = None
    marks: tuple[Mark, ...] = ()
    alignment: tuple[Point, Point] | None = None

    @property
    def before_marks(self) -> "Choices":
        """What the conversion depends on."""
        return replace(self, marks=(), alignment=None)

    @property
    def shift(self) -> Point | None:
        """In metres, from where the storey is drawn to where it was aligned."""
        if not self.alignment:
            return None
        drawn, wanted = self.alignment
        return wanted[0] - drawn[0] * self.scale, wanted[1] - drawn[1] * self.scale

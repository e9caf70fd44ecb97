"""What the editor keeps with a scenario. None of it affects a run."""

from collections.abc import Mapping
from typing import Any, Self

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.shapes import Line, Name, Point, Points, Ring


class Underlay(Frozen):
    """A picture to trace. `image` is a PNG or JPEG in base64, and `position` its lower left corner."""

    image: str
    position: Point = (0.0, 0.0)
    width: Number = setting(20.0, "Width", "The picture's width on the plan.", unit="m", within=(0.1, 10_000.0))
    opacity: Number = setting(0.6, "Opacity", "How strongly the picture shows.", within=(0.0, 1.0))


class LineUnderlay(Frozen):
    """The lines of an imported drawing, as polylines.

    `walls` are those of its wall and obstacle layers, and `details` all others. `flights` are proposed stairs, each
    the first and the last line of a run of treads.
    """

    walls: tuple[Points, ...] = ()
    details: tuple[Points, ...] = ()
    flights: tuple[tuple[Line, Line], ...] = ()

    @property
    def vertex_count(self) -> int:
        return sum(map(len, self.walls)) + sum(map(len, self.details)) + 4 * len(self.flights)


class NoExit(Frozen):
    """A part of a floor where design advice adds no exit and widens none."""

    floor: Name
    polygon: Ring


class Workspace(Frozen):
    """Objects that are locked or hidden in the editor, each as `kind/id`, and the places where no exit may go."""

    locked: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    no_exit: tuple[NoExit, ...] = ()

    def following(self, renames: Mapping[Any, str | None]) -> Self:
        """After floors were renamed, or removed (None). `renames` goes by kind and id."""
        places = ((each, renames.get(("floors", each.floor), each.floor)) for each in self.no_exit)
        return self.changed(no_exit=[each.changed(floor=floor) for each, floor in places if floor])

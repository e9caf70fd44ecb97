"""What the editor keeps with a scenario. None of it affects a run."""

from evac_studio.scenario.base import Frozen, Number, setting
from evac_studio.scenario.shapes import Line, Point, Points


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


class Workspace(Frozen):
    """Objects that are locked or hidden in the editor, each as `kind/id`."""

    locked: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()

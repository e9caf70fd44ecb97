"""Passages: every place where people pass between two solids, with its clear width and the lines that lie on it."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Ends = NDArray[np.float64]
LineKind = Literal["exit", "last_resort", "door", "stair", "counter"]
PassageKind = Literal["threshold", "stair_end", "doorway", "gap", "slit"]


@dataclass(frozen=True)
class Line:
    """Something drawn that people pass, with its clear width. A `last_resort` is a stair that leads off the plan."""

    id: str
    kind: LineKind
    surface: int
    ends: tuple[tuple[float, float], tuple[float, float]]
    width: float


class Stretch(NamedTuple):
    """A straight part of a passage, all along which the same lines lie."""

    ends: Ends
    lines: tuple[int, ...] = ()

    @property
    def length(self) -> float:
        return math.dist(*self.ends)


@dataclass(frozen=True, eq=False)
class Passage:
    """Its stretches follow each other, with `surface` on their left.

    | Kind | Is |
    |---|---|
    | `threshold` | a piece of the outline that exits have opened |
    | `stair_end` | where a floor meets the flight `beyond` |
    | `doorway` | the line of doors or exits with floor on both sides |
    | `gap` | the shortest line between two solids, with nothing drawn on it |
    | `slit` | the same between a solid and an opening. It stops those who edge along the opening, and has no capacity |

    `squareness` is the share of its length that is clear: a skew flight is narrower than its ends are long.
    A gap `beside_post` ends on a solid that is small. A doorway that `has_free_end` does not reach from wall to
    wall, so it is the gaps round it that say who can pass.
    """

    kind: PassageKind
    surface: int
    stretches: tuple[Stretch, ...]
    beyond: int = -1
    squareness: float = 1.0
    beside_post: bool = False
    has_free_end: bool = False

    @property
    def ends(self) -> Ends:
        return np.array([self.stretches[0].ends[0], self.stretches[-1].ends[1]])

    @cached_property
    def width(self) -> float:
        """The clear width with every door open."""
        return self.width_of(self.stretches)

    @property
    def lines(self) -> set[int]:
        return {line for stretch in self.stretches for line in stretch.lines}

    def width_of(self, run: Sequence[Stretch]) -> float:
        return self.squareness * math.dist(run[0].ends[0], run[-1].ends[1])

    def room_in(self, run: Sequence[Stretch]) -> float:
        """The width that a body has in some open stretches."""
        return math.inf if self.has_free_end else self.width_of(run)

    def open_runs(self, is_open: Mapping[int, bool]) -> Iterator[range]:
        """The stretches that are open, in unbroken runs. Two open leaves are one opening; a shut one is a wall."""
        places = range(len(self.stretches))
        for passable, run in groupby(places, lambda place: all(is_open[line] for line in self.stretches[place].lines)):
            if passable:
                members = list(run)
                yield range(members[0], members[-1] + 1)

    def clear_widths(self, is_open: Mapping[int, bool]) -> list[float]:
        """For each stretch, the room in the opening that it is part of, or 0."""
        widths = [0.0] * len(self.stretches)
        for run in self.open_runs(is_open):
            widths[run.start : run.stop] = [self.room_in(self.stretches[run.start : run.stop])] * len(run)
        return widths

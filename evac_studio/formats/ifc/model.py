"""What an IFC file is read into: triangles in metres, by what they are part of."""

import zipfile
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Kind = Literal[
    "slab",
    "wall",
    "glazing",
    "column",
    "door",
    "stair",
    "ramp",
    "space",
    "railing",
    "ceiling",
    "roof",
    "lift",
    "escalator",
]
# Rows of three corners, anticlockwise as seen from outside.
Triangles = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Element:
    """A stair has all its flights and landings. A door or a window has the `line` that it spans in its wall."""

    kind: Kind
    name: str
    triangles: Triangles
    line: NDArray[np.float64] | None = None
    # In persons, of a lift whose model says so.
    capacity: int | None = None

    @cached_property
    def bottom(self) -> float:
        return float(self.triangles[..., 2].min())

    @cached_property
    def top(self) -> float:
        return float(self.triangles[..., 2].max())

    @property
    def middle(self) -> tuple[float, float, float]:
        x, y, _ = (self.triangles.min(axis=(0, 1)) + self.triangles.max(axis=(0, 1))) / 2
        return float(x), float(y), self.bottom


@dataclass(frozen=True)
class Failure:
    """An element that was left out, and where it stands if that is known."""

    text: str
    place: tuple[float, float, float] | None = None


@dataclass
class Model:
    """`storeys` are the names and the elevations that the file gives, the lowest first.

    `proxies` counts the elements of no stated kind, which are not read.
    """

    name: str
    storeys: list[tuple[str, float]] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    proxies: int = 0

    def of(self, *kinds: Kind) -> list[Element]:
        return [element for element in self.elements if element.kind in kinds]


def is_building_model(path: Path) -> bool:
    if path.suffix.lower() != ".zip":
        return path.suffix.lower() in (".ifc", ".ifczip")
    try:
        with zipfile.ZipFile(path) as archive:
            return any(name.lower().endswith(".ifc") for name in archive.namelist())
    except (OSError, ValueError, zipfile.BadZipFile):
        return False

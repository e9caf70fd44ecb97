"""What every part of the engine is, and what it may offer to views and result files."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from evac_studio.simulation.annotations import Inspection, Legend, Strokes
from evac_studio.simulation.frames import Table

if TYPE_CHECKING:
    from evac_studio.simulation.world import World


class Part:
    """Only `update` and `finish` may change the run. The display methods must also work after `restore` alone."""

    carries: ClassVar[bool] = False

    def __init__(self, world: World) -> None:
        self.world = world

    @classmethod
    def is_needed(cls, world: World) -> bool:
        """Optional parts are built only where this holds."""
        return True

    def update(self) -> None:
        """Called once a tick."""

    def carry(self, velocity: NDArray[np.float64]) -> None:
        """For a part that `carries`: change the velocities that the movement model has proposed."""

    def is_pending(self) -> bool:
        """Whether it has something in hand that takes time, so that the run is neither over nor stuck."""
        return False

    def finish(self) -> None:
        """Called once, when the run has come to its end."""

    def traits(self) -> dict[str, NDArray[Any]]:
        """Live arrays with a value for each person. Frames copy them, and replay writes them back.

        Parts that offer the same key must offer the same array.
        """
        return {}

    def restore(self) -> None:
        """Called when replay has put the world and the traits into a recorded moment."""

    def colourings(self) -> Iterable[Legend]:
        """The traits that people can be coloured by."""
        return ()

    def maps(self) -> Iterable[Legend]:
        return ()

    def map_values(self, key: str) -> NDArray[np.float32]:
        """One of `maps`, with a value for each cell of the raster."""
        raise KeyError(key)

    def overlays(self) -> dict[str, str]:
        """Titles by key."""
        return {}

    def strokes(self, key: str) -> Iterable[Strokes]:
        """One of `overlays`."""
        return ()

    def inspect(self, person: int) -> Inspection:
        """What this part can say about somebody who is present."""
        return Inspection()

    def lasting_facts(self, person: int) -> tuple[tuple[str, str], ...]:
        """What it can say about anybody, present or not."""
        return ()

    def tables(self) -> dict[str, Table]:
        return {}

    def columns(self) -> dict[str, NDArray[Any]]:
        """More columns for agents.csv."""
        return {}

    def series(self) -> dict[str, NDArray[np.float64]]:
        """More columns for timeline.csv, with a value for each whole second so far."""
        return {}

    def warnings(self) -> list[str]:
        """What the reader of the results should know about the run so far."""
        return []

    def notes(self) -> dict[str, Any]:
        """More entries for summary.json."""
        return {}

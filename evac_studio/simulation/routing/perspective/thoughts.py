"""What people think and remember. All perspective routings of one run share it, as they share its traits."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

# Whether the crowd at an exit is hidden by the fire. Whoever has come round to see it does not forget it again.
IN_VIEW, HIDDEN, SEEN_AGAIN = range(3)


class Thoughts:
    """`route` is the kind of route that each person follows, or -1, and `daring` says that they have dropped their
    margins for it. The tables have a column for each way out:

    `detour` is the last route other than the direct one, `wary` says that a route there had to be given up, and
    `view` whether its crowd is hidden.
    """

    def __init__(self, world: World) -> None:
        count, lines = world.count, world.terrain.way_out_count
        self.perspective = np.full(count, np.nan)
        self.route = np.full(count, -1, dtype=np.int8)
        self.daring = np.zeros(count, dtype=bool)
        self.exit_changes, self.route_changes = np.zeros((2, count), dtype=np.int16)
        self.detour, self.view = np.zeros((2, count, lines), dtype=np.int8)
        self.wary = np.zeros((count, lines), dtype=bool)

    def traits(self) -> dict[str, NDArray[Any]]:
        return {
            "perspective": self.perspective,
            "route": self.route,
            "daring": self.daring,
            "exit_changes": self.exit_changes,
            "route_changes": self.route_changes,
            "last_detour": self.detour,
            "crowd_view": self.view,
            "wary": self.wary,
        }

"""What people have decided and remember. All perspective routings of one run share it, as they share its traits."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Indices

if TYPE_CHECKING:
    from evac_studio.simulation.world import World

_GIVEN_UP, _PASSED = 4, 2


class DecisionState:
    """`route` is the kind of route that each person follows through their room, or -1, and `detour` the last kind
    other than the direct one. `daring` is the level of `foresight.DARING` and the like at which they chose it.

    `given_up` lists the last targets that they turned away from, and `passed` the last vertices that they passed.
    Their last change of way was at `turned_at`, for a `reason` that lay at the target `decided_by`.
    """

    def __init__(self, world: World) -> None:
        count = world.count
        self.perspective = np.full(count, np.nan)
        self.route = np.full(count, -1, dtype=np.int8)
        self.detour, self.daring, self.reason = np.zeros((3, count), dtype=np.int8)
        self.exit_changes, self.route_changes = np.zeros((2, count), dtype=np.int16)
        self.given_up = np.full((count, _GIVEN_UP), -1, dtype=np.int32)
        self.passed = np.full((count, _PASSED), -1, dtype=np.int32)
        self.passed_at = np.zeros((count, _PASSED), dtype=np.float32)
        self.decided_by, self.turned_at = np.full(count, -1, dtype=np.int32), np.zeros(count, dtype=np.float32)

    def has_given_up(self, persons: Indices, targets: Indices) -> NDArray[np.bool_]:
        return np.asarray((self.given_up[persons] == targets[:, None]).any(axis=1))

    def give_up(self, persons: Indices, targets: Indices) -> None:
        new = ~self.has_given_up(persons, targets)
        _put_first(self.given_up, persons[new], targets[new])

    def note_passing(self, persons: Indices, vertices: Indices, time: float) -> None:
        new = self.passed[persons, 0] != vertices
        _put_first(self.passed, persons[new], vertices[new])
        _put_first(self.passed_at, persons[new], time)

    def traits(self) -> dict[str, NDArray[Any]]:
        return {
            "perspective": self.perspective,
            "route": self.route,
            "daring": self.daring,
            "exit_changes": self.exit_changes,
            "route_changes": self.route_changes,
            "last_side": self.detour,
            "given_up": self.given_up,
            "passed": self.passed,
            "passed_at": self.passed_at,
            "decided_by": self.decided_by,
            "turned_for": self.reason,
            "turned_at": self.turned_at,
        }


def _put_first(lists: NDArray[Any], persons: Indices, values: Any) -> None:
    lists[persons, 1:] = lists[persons, :-1]
    lists[persons, 0] = values

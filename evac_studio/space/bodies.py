"""How wide a gap must be for a body: to walk through it, and to shuffle through it sideways."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Nobody passes a narrower gap than this, in metres: the depth of an adult's body, in clothes.
NARROWEST_GAP = 0.3
# Drawings are not exact, so a gap may fall this short of a limit.
_ROUNDING = 0.005
LEAST_GAP = NARROWEST_GAP - _ROUNDING
# No body is wider than 1 m, so a gap of this width stops nobody.
WIDE_FOR_ALL = 1.05

# Bodies are classed by their width, rounded up to this step.
_STEP = 0.05
# Shoulders give this much.
_GIVE = 0.02
# Up to the first width a body is a person's, who can turn sideways. From the second it is as deep as it is wide.
_TURNS_FULLY, _CANNOT_TURN = 0.5, 0.8


def walking_gap(radius: ArrayLike) -> NDArray[np.float64]:
    """The narrowest gap that a body walks through without turning."""
    return np.maximum(_width(radius) - _GIVE, LEAST_GAP)


def least_gap(radius: ArrayLike) -> NDArray[np.float64]:
    """The narrowest gap that a body passes at all."""
    depth = np.interp(_width(radius), (_TURNS_FULLY, _CANNOT_TURN), (LEAST_GAP, _CANNOT_TURN - _GIVE))
    return np.where(_width(radius) > _CANNOT_TURN, walking_gap(radius), depth)


def _width(radius: ArrayLike) -> NDArray[np.float64]:
    return np.asarray(np.ceil(2 * np.asarray(radius, dtype=float) / _STEP - 1e-6) * _STEP)

"""The paper's equations, under its numbers. Lengths are in metres and times in seconds; infinity means no route."""

import numpy as np
from numpy.typing import NDArray

from evac_studio.kernels.compiler import Floats, kernel

# The paper's three routes to an exit, then the two that a building adds: round the flames as they are now, and
# the one that leaves most time to spare.
DIRECT, LEFT, RIGHT, ROUND, SAFEST = range(5)
ROUTE_NAMES = ("direct", "left", "right", "way round", "safest")
# Risk grows no further below this cross-section, in metres: about the width of a body.
_NARROWEST = 0.5


@kernel
def safe_time(threat_time: float, arrival_time: float, precaution: float) -> float:
    """Equation 1. A place is unsafe where this is negative."""
    return threat_time - arrival_time - precaution


def route_time(length: Floats, speed: Floats) -> Floats:
    """Equations 2, 3 and A2, with `length` the sum over the sub-routes."""
    return length / speed


def blend(perspective: Floats, least_ideal: Floats, most_ideal: Floats) -> Floats:
    """Equation 4."""
    return (1 - perspective) * least_ideal + perspective * most_ideal


def intermediate_perspective(first: Floats, cut: Floats, whole: Floats) -> Floats:
    """Equation 5, from how far along a route its first sub-route ends, it is cut (infinity if not), and it ends."""
    return np.asarray(np.clip((cut - first) / np.maximum(whole, 1e-9), 0.0, 1.0))


def is_discarded(perspective: Floats, intermediate: Floats) -> NDArray[np.bool_]:
    """The rule below equation 5. A cut in the first sub-route is plain to everybody."""
    return (perspective > intermediate) | (intermediate == 0.0)


def choose_route(times: Floats, current: NDArray[np.int8], threshold: float) -> NDArray[np.int8]:
    """Equations 6 to 8, for rows of route times. The paper prints 8 with its sign reversed."""
    rows = np.arange(len(times))
    best = times.argmin(axis=1)
    stays = times[rows, current] <= times[rows, best] + threshold
    return np.where(np.isfinite(times[:, DIRECT]), DIRECT, np.where(stays, current, best)).astype(np.int8)


@kernel
def risk(cross_section: float, comfortable: float, exponent: float) -> float:
    """The factor in A1: 1 down to a comfortable width between fire and wall, then a power of how much narrower."""
    return float(max(comfortable / max(cross_section, _NARROWEST), 1.0) ** exponent)


def risks(cross_sections: Floats, comfortable: float, exponent: float) -> Floats:
    return np.asarray(np.maximum(comfortable / np.maximum(cross_sections, _NARROWEST), 1.0) ** exponent)


@kernel
def crowd_time(people_ahead: float, passing_time: float) -> float:
    """Equation A3."""
    return people_ahead * passing_time


@kernel
def exit_time(route_time: float, crowd_time: float, risk: float) -> float:
    """Equation A1."""
    return max(route_time, crowd_time) * risk


@kernel
def worthwhile_below(current: float, threshold: float) -> float:
    """Equation A5: people change to a way whose time is below this."""
    return current - threshold

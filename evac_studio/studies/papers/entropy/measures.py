"""What is measured in one run of the paper's room."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.frames import TICKS_PER_SECOND, Frame, State
from evac_studio.simulation.knowledge.awareness import EXIT_AREA
from evac_studio.studies.papers.effects import time_taken
from evac_studio.studies.running.jobs import simulating

SIDE = 31.0
EXIT = [[SIDE, 14.0], [SIDE, 17.0]]
# Time series are kept for this many seconds, as in Figure 13.
SPAN = 200
_MIDDLE_OF_EXIT = np.mean(EXIT, axis=0)
_TICKS_PER_POINT = 5
_BUNCHING_TIME = 5
# Tracks lie densely where a square metre holds this many metres of them.
_DENSE_TRACKS = 5.0


class Run(NamedTuple):
    """The evacuation time, and a value for each of the first `SPAN` seconds. Entropy is the most that anybody sees."""

    time: float
    timed_out: float
    remaining: NDArray[np.float64]
    seeking: NDArray[np.float64]
    room_entropy: NDArray[np.float64]
    exit_entropy: NDArray[np.float64]


class Paths(NamedTuple):
    """`detour` is the length walked over the straight distance to the exit, and `turning` is in degrees a metre.

    `spacing` is the mean distance to the nearest person after five seconds, and `arch` the same in the exit area
    throughout. `trodden` is the area in which tracks lie densely, in m². `points` holds x, y by moment and person,
    with NaN for those who have left.
    """

    detour: float
    turning: float
    spacing: float
    arch: float
    trodden: float
    points: NDArray[np.float32]


FAILED_RUN = Run(math.nan, math.nan, *np.full((4, SPAN), np.nan))
FAILED_PATHS = Paths(math.nan, math.nan, math.nan, math.nan, math.nan, np.empty((0, 0, 2), np.float32))


def evacuate(plan: Scenario) -> Run:
    series = np.zeros((SPAN, 4))
    with simulating(plan) as simulation:
        while not simulation.finished:
            simulation.advance()
            # Decisions fall in the first tick of a second.
            second, tick = divmod(simulation.ticks - 1, TICKS_PER_SECOND)
            if tick == 0 and second < SPAN:
                series[second] = _counts(simulation.frame())
        return Run(*time_taken(simulation.record()), *series.T)


def _counts(frame: Frame) -> tuple[float, float, float, float]:
    inside, entropy = frame.state <= State.TRAPPED, frame.traits["seen_entropy"]
    at_exit = inside & (np.linalg.norm(frame.position[:, :2] - _MIDDLE_OF_EXIT, axis=1) < EXIT_AREA)
    seeking = float(np.sum(frame.traits.get("seeking", False) & inside))
    return inside.sum(), seeking, entropy[inside].max(initial=0.0), entropy[at_exit].max(initial=0.0)


def trace_paths(plan: Scenario) -> Paths:
    moments = []
    with simulating(plan) as simulation:
        people = simulation.world.people
        while not simulation.finished:
            if simulation.ticks % _TICKS_PER_POINT == 0:
                moments.append(np.where(people.state[:, None] <= State.TRAPPED, people.position, np.nan))
            simulation.advance()
        walked = simulation.record().distance.sum()
    points = np.array(moments)
    seconds = points[:: TICKS_PER_SECOND // _TICKS_PER_POINT]
    at_exit = np.linalg.norm(seconds - _MIDDLE_OF_EXIT, axis=2) < EXIT_AREA
    gaps = np.array([_nearest_gaps(each) for each in seconds])
    return Paths(
        detour=walked / np.linalg.norm(points[0] - _MIDDLE_OF_EXIT, axis=1).sum(),
        turning=_turning(seconds[1:], ~at_exit[1:]),
        spacing=float(np.nanmean(gaps[_BUNCHING_TIME])),
        arch=float(np.nanmedian(gaps[at_exit])),
        trodden=_trodden_area(points),
        points=points.astype(np.float32),
    )


def _turning(seconds: NDArray[np.float64], counted: NDArray[np.bool_]) -> float:
    """Outside the exit area, where the queue does not bend the paths."""
    steps = np.diff(seconds[..., 0] + 1j * seconds[..., 1], axis=0)
    turns = np.where(counted[2:], np.abs(np.angle(steps[1:] * steps[:-1].conj(), deg=True)), np.nan)
    return float(np.nansum(turns) / np.abs(steps[1:])[np.isfinite(turns)].sum())


def _trodden_area(points: NDArray[np.float64]) -> float:
    lengths = np.linalg.norm(np.diff(points, axis=0), axis=2)
    x, y = ((points[1:] + points[:-1]) / 2)[np.isfinite(lengths)].T
    tracks = np.histogram2d(x, y, round(SIDE), [[0, SIDE]] * 2, weights=lengths[np.isfinite(lengths)])[0]
    return float(np.sum(tracks > _DENSE_TRACKS))


def _nearest_gaps(points: NDArray[np.float64]) -> NDArray[np.float64]:
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    np.fill_diagonal(distances, np.nan)
    return np.asarray(np.fmin.reduce(distances, axis=1))

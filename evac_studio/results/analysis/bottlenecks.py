"""The places that cost the most time. A queue's whole delay is charged to its head, where people get free."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.results.analysis.holdups import Holdups
from evac_studio.results.statistics import Table
from evac_studio.simulation.frames import Line, RunRecord, Stage
from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.topology.topology import Topology, build_topology

MOST = 20

# A hold-up belongs to the door, exit or stair that the person passes within so many seconds of its end.
_EARLIEST_PASSAGE, _LATEST_PASSAGE = -1.0, 4.0
# The last of a long queue get free further from its head. They have this share of their wait as well, up to a limit.
_TAIL_SHARE, _LONGEST_TAIL = 0.2, 6.0
# A doorless gap may have caused the hold-ups that end within so many metres of it.
_AT_GAP = 2.0
# Other hold-ups form one place if they end within so many metres.
_RADIUS = 3.0
_NEAR = 6.0
_LEAST_SECONDS_LOST = 10.0
_KINDS = {"last_resort": "stair"}


@dataclass(frozen=True)
class Bottleneck:
    """`position` is in the local frame. `time` is when the queue was longest.

    `time_lost` is summed over people, and `queue` counts those held up in each second.
    """

    name: str
    line: str
    surface: int
    position: tuple[float, float]
    time: float
    start: float
    end: float
    people: int
    longest_queue: int
    longest_delay: float
    time_lost: float
    queue: NDArray[np.intp]


def rank(stage: Stage, record: RunRecord, holdups: Holdups, topology: Topology | None = None) -> list[Bottleneck]:
    """The worst first. The stage's `topology` is worked out unless it is given."""
    lines = _lines_passed(stage, record, holdups)
    if (lines >= 0).any():
        lines[_at_gaps(stage, topology or build_topology(stage.layout), holdups, lines)] = -1
    lost = np.bincount(lines[lines >= 0], holdups.lost[lines >= 0], len(stage.lines))
    groups: list[tuple[NDArray[np.intp], Line | None]] = [
        (np.flatnonzero(lines == index), stage.lines[index]) for index in np.argsort(-lost)[:MOST] if lost[index]
    ]
    groups += [(members, None) for members in _clusters(holdups, np.flatnonzero(lines < 0))]
    found = [_describe(stage, holdups, members, line) for members, line in groups]
    worth_naming = [each for each in found if each.time_lost >= _LEAST_SECONDS_LOST]
    return _told_apart(stage, sorted(worth_naming, key=lambda each: -each.time_lost)[:MOST])


def table(stage: Stage, bottlenecks: list[Bottleneck]) -> Table:
    layout = stage.layout
    places = np.array([each.position for each in bottlenecks]).reshape(-1, 2) + layout.origin
    figures = ("time_lost", "people", "longest_queue", "longest_delay", "time", "start", "end")
    return {
        "rank": np.arange(1, len(bottlenecks) + 1),
        "name": np.array([each.name for each in bottlenecks], dtype=str),
        "line": np.array([each.line for each in bottlenecks], dtype=str),
        "floor": np.array([layout.surface_ids[each.surface] for each in bottlenecks], dtype=str),
        "x": places[:, 0],
        "y": places[:, 1],
    } | {name: np.array([getattr(each, name) for each in bottlenecks]) for name in figures}


def _lines_passed(stage: Stage, record: RunRecord, holdups: Holdups) -> NDArray[np.intp]:
    """For each hold-up, the index of the line at its head, or -1."""
    passed = record.crossings
    narrows = np.array([line.kind != "counter" for line in stage.lines], bool)[passed.line]
    # People's times are laid end to end, so that one search finds each person's own passage.
    span = record.simulated_time + 10 * _LATEST_PASSAGE
    keys = np.append(passed.person[narrows] * span + passed.time[narrows], np.inf)
    order = np.argsort(keys, kind="stable")
    ends = holdups.person * span + holdups.end
    following = order[np.searchsorted(keys[order], ends + _EARLIEST_PASSAGE)]
    latest = ends + _LATEST_PASSAGE + np.minimum(_TAIL_SHARE * (holdups.end - holdups.start), _LONGEST_TAIL)
    lines = np.where(keys[following] <= latest, np.append(passed.line[narrows], -1)[following], -1)
    by_id = {line.id: index for index, line in enumerate(stage.lines)}
    layout = stage.layout
    stairs = np.array([-1] * len(layout.floors) + [by_id.get(flight.stair.id, -1) for flight in layout.flights])
    return np.where(stairs[holdups.surface] >= 0, stairs[holdups.surface], lines)


def _at_gaps(stage: Stage, topology: Topology, holdups: Holdups, lines: NDArray[np.intp]) -> NDArray[np.intp]:
    """The hold-ups whose line merely comes soon after a narrower doorless gap.

    The last of a door's own queue may get free beside some gap too, so a gap must have cost more than the door.
    """
    gaps = [each for each in topology.passages if each.kind == "gap" and each.width >= LEAST_GAP]
    on_floor = (lines >= 0) & (holdups.surface < len(stage.layout.floors))
    found = [np.empty(0, dtype=np.intp)]
    for index in np.unique(lines[on_floor]).tolist():
        line, own = stage.lines[index], np.flatnonzero(on_floor & (lines == index))
        narrower = [each.ends for each in gaps if each.surface == line.surface and each.width < line.width - 0.01]
        if not narrower:
            continue
        ends = shapely.points(holdups.position[own, :2].astype(np.float64))
        tree = shapely.STRtree(shapely.linestrings(narrower))
        (row, gap), distance = tree.query_nearest(ends, _AT_GAP, return_distance=True, all_matches=False)
        is_nearer = distance < shapely.distance(ends[row], shapely.LineString(line.ends))
        members, gap = own[row[is_nearer]], gap[is_nearer]
        at_line = holdups.lost[own].sum() - holdups.lost[members].sum()
        if np.bincount(gap, holdups.lost[members], 1).max() > at_line:
            found.append(members)
    return np.concatenate(found)


def _clusters(holdups: Holdups, rest: NDArray[np.intp]) -> Iterator[NDArray[np.intp]]:
    """Takes the square with the most time lost, with all round it, again and again."""
    squares = np.column_stack([holdups.surface[rest], holdups.position[rest, :2] // (_RADIUS / 2)])
    square = np.unique(squares, axis=0, return_inverse=True)[1].reshape(-1)
    for _ in range(MOST):
        if not rest.size:
            return
        worst = rest[square == np.bincount(square, holdups.lost[rest]).argmax()]
        distance = np.linalg.norm(holdups.position[rest, :2] - holdups.position[worst, :2].mean(axis=0), axis=1)
        near = (distance <= _RADIUS) & (holdups.surface[rest] == holdups.surface[worst[0]])
        yield rest[near]
        rest, square = rest[~near], square[~near]


def _describe(stage: Stage, holdups: Holdups, members: NDArray[np.intp], line: Line | None) -> Bottleneck:
    starts, ends, lost = np.sort(holdups.start[members]), np.sort(holdups.end[members]), holdups.lost[members]
    halves = np.arange(ends[-1] + 2) - 0.5
    queue = np.searchsorted(starts, halves) - np.searchsorted(ends, halves)
    if line:
        surface, (x, y) = middle(stage.layout, line)
    else:
        surface, (x, y) = int(holdups.surface[members[0]]), np.average(holdups.position[members, :2], 0, lost)
    return Bottleneck(
        name=_line_name(line, str.capitalize) if line else _place_name(stage, surface, x, y),
        line=line.id if line else "",
        surface=surface,
        position=(float(x), float(y)),
        time=float(queue.argmax()),
        start=float(starts[0]),
        end=float(ends[-1]),
        people=len(np.unique(holdups.person[members])),
        longest_queue=int(queue.max()),
        longest_delay=float(lost.max()),
        time_lost=float(lost.sum()),
        queue=queue,
    )


def middle(layout: Layout, line: Line) -> tuple[int, tuple[float, float]]:
    """The surface and the point to look at for a line. A stair's is half way up its flight."""
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        if flight.stair.id == line.id:
            return surface, tuple(flight.corners.mean(axis=0).tolist())
    return line.surface, tuple(np.mean(line.ends, axis=0).tolist())


def _line_name(line: Line, case: Callable[[str], str] = str.lower) -> str:
    """An id such as `south-exit` says its kind itself."""
    kind = _KINDS.get(line.kind, line.kind)
    return line.id if kind in line.id.lower() else f"{case(kind)} {line.id}"


def _place_name(stage: Stage, surface: int, x: float, y: float) -> str:
    here = shapely.Point(x, y)
    landmarks = [line for line in stage.lines if line.surface == surface and line.kind != "counter"]
    near = [(here.distance(shapely.LineString(line.ends)), line) for line in landmarks]
    distance, line = min(near, key=lambda each: each[0], default=(np.inf, None))
    if line and distance <= _NEAR:
        return f"Near {_line_name(line)}"
    return f"At {_coordinates(stage, (x, y))}"


def _coordinates(stage: Stage, position: tuple[float, float]) -> str:
    east, north = stage.layout.origin + position
    return f"x = {east:.0f} m, y = {north:.0f} m"


def _told_apart(stage: Stage, ranked: list[Bottleneck]) -> list[Bottleneck]:
    """Two places may lie near the same door."""
    uses = Counter(each.name for each in ranked if each.name.startswith("Near "))
    return [
        replace(each, name=f"{each.name}, at {_coordinates(stage, each.position)}") if uses[each.name] > 1 else each
        for each in ranked
    ]

"""Helping lines: counters, the way from a stair to the storey that was lifted off it, and what is selected."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from evac_studio.render.layers.strokes import Pieces, pieces
from evac_studio.render.palette import Theme, faded
from evac_studio.render.scene.meshes import at_height
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.scenario.building import FLOOR_KINDS
from evac_studio.scenario.shapes import Named

_RING_PIECES = 24


def fixed_guides(arrangement: Arrangement, theme: Theme) -> Iterator[Pieces]:
    layout = arrangement.layout
    for floor in arrangement.shown_floors:
        for counter in layout.floors[floor].floor.counters:
            yield pieces(arrangement.on_floor(layout.local(counter.line), floor), theme.muted, 1.5, dashed=True)
    if arrangement.mode != "apart":
        return
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        for end, floor in enumerate(flight.floors):
            corners = at_height(flight.end_line(end), flight.elevations[end])
            ends = np.stack([arrangement.place(corners, surface), arrangement.place(corners, floor)], axis=1)
            if not np.allclose(ends[:, 0], ends[:, 1]):
                yield pieces(ends, faded(theme.muted, 0.55), 1.0, dashed=True)


def ring(centre: NDArray[np.floating], radius: float) -> NDArray[np.float64]:
    """Pairs of points round a level circle."""
    angles = np.linspace(0, 2 * np.pi, _RING_PIECES + 1)
    points = centre + radius * np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    return np.array(list(pairwise(points)))


def selection_outlines(
    arrangement: Arrangement, selection: Iterable[tuple[str, str]], theme: Theme
) -> Iterator[Pieces]:
    """`selection` holds kinds and ids, such as `("doors", "middle")`."""
    layout, chosen = arrangement.layout, set(selection)
    for floor in arrangement.shown_floors if chosen else ():
        for kind in FLOOR_KINDS:
            for item in getattr(layout.floors[floor].floor, kind):
                if (kind, item.id) in chosen:
                    yield pieces(_outline(arrangement, floor, item), theme.accent, 2.5)
    for lift in (each for each in layout.scenario.lifts if ("lifts", each.id) in chosen):
        for stop in (each for each in lift.stops if arrangement.shown[layout.floor_index(each.floor)]):
            yield pieces(
                arrangement.on_floor(layout.local(stop.line), layout.floor_index(stop.floor)), theme.accent, 2.5
            )
    for surface, flight in enumerate(layout.flights, len(layout.floors)):
        if ("stairs", flight.stair.id) in chosen and arrangement.shown[surface]:
            corners = arrangement.place(at_height(flight.corners, np.repeat(flight.elevations, 2)), surface)
            yield pieces(np.stack([corners, np.roll(corners, -1, axis=0)], axis=1), theme.accent, 2.5)


def _outline(arrangement: Arrangement, floor: int, item: Named) -> NDArray[np.floating]:
    polygon = getattr(item, "polygon", None)
    corners = (*polygon, polygon[0]) if polygon else item.vertices()
    points = arrangement.on_floor(arrangement.layout.local(np.reshape(corners, (-1, 2))), floor)
    if polygon or hasattr(item, "line") or hasattr(item, "points"):
        return np.stack([points[:-1], points[1:]], axis=1)
    return np.reshape([ring(point, 0.45) for point in points], (-1, 2, 3))

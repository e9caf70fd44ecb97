"""Crowds that cannot be placed as they are drawn."""

from collections.abc import Iterator

import numpy as np
import shapely

from evac_studio.phrases import counted
from evac_studio.scenario.crowd import Crowd
from evac_studio.space.checks.places import about, spoken
from evac_studio.space.geometry.layout import FloorShape, Layout
from evac_studio.space.placement import head_count, room_for
from evac_studio.space.problems import Problem
from evac_studio.space.topology.topology import Topology

# Bodies give a little, and measured positions are rounded.
_TOLERATED_OVERLAP = 0.02


def problems(topology: Topology) -> Iterator[Problem]:
    layout, room = topology.layout, room_for(topology)
    for index, shape in enumerate(layout.floors):
        for crowd in shape.floor.crowds:
            if crowd.polygon:
                yield from _fit(layout, index, crowd, room[crowd.id])
            elif crowd.positions:
                yield from _positions_outside(layout, shape, crowd)
        yield from _overlaps(layout, shape)


def _fit(layout: Layout, index: int, crowd: Crowd, room: int) -> Iterator[Problem]:
    shape, wanted = layout.floors[index], head_count(layout, index, crowd)
    if 0 < wanted <= room or not (crowd.count or crowd.density):
        return
    if (shape.walkable & shapely.make_valid(shapely.Polygon(layout.local(crowd.polygon or ())))).area == 0:
        message = f"Crowd '{crowd.id}' lies on no walkable space. Move it onto a floor area."
    elif wanted > room and crowd.arrival:
        message = f"Crowd '{crowd.id}' has no room to appear: no body fits in its polygon. Enlarge it."
    elif wanted > room:
        message = (
            f"Crowd '{crowd.id}' does not fit: it has {counted(wanted, 'person', 'people')}, "
            f"and only {room:,} fit. Enlarge its polygon, or lower its {'density' if crowd.density else 'count'}."
        )
    else:
        return
    yield about("error", message, shape.floor.id, "crowds", crowd)


def _positions_outside(layout: Layout, shape: FloorShape, crowd: Crowd) -> Iterator[Problem]:
    given = np.array(crowd.positions)
    shapely.prepare(shape.walkable)
    outside = given[~shapely.intersects_xy(shape.walkable, layout.local(given))]
    if len(outside):
        who = "a person" if len(outside) == 1 else f"{len(outside):,} people"
        message = (
            f"Crowd '{crowd.id}' has {who} outside the walkable space, {'at' if len(outside) == 1 else 'the first at'} "
            f"{spoken(outside[0])}. Move them onto free floor, or remove them."
        )
        yield about("error", message, shape.floor.id, "crowds", crowd, outside[0])


def _usual_radius(crowd: Crowd) -> float:
    if isinstance(crowd.radius, float):
        return max(crowd.radius, crowd.least_radius)
    return float(np.median(crowd.radius.draw(np.random.default_rng(0), 33, crowd.settings()["radius"])))


def _overlaps(layout: Layout, shape: FloorShape) -> Iterator[Problem]:
    crowds = [crowd for crowd in shape.floor.crowds if crowd.positions and not crowd.arrival]
    sizes = [len(crowd.positions or ()) for crowd in crowds]
    if sum(sizes) < 2:
        return
    given = np.concatenate([np.array(crowd.positions) for crowd in crowds])
    owners = np.repeat(np.arange(len(crowds)), sizes)
    radii = np.array([_usual_radius(crowd) for crowd in crowds])[owners]
    overlapping = _overlapping(layout.local(given), radii)
    for owner in np.unique(owners[overlapping]):
        crowd, places = crowds[owner], given[overlapping & (owners == owner)]
        message = (
            f"Crowd '{crowd.id}' has {len(places):,} of its positions overlapping others, the first at "
            f"{spoken(places[0])}. They are pushed apart at the start; to avoid that, space them out."
        )
        yield about("warning", message, shape.floor.id, "crowds", crowd, places[0])


def _overlapping(points: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Who overlaps their nearest neighbour. People on one point are merged first, or a pile would take for ever."""
    places, first, place_of, heads = np.unique(
        points, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    crowded = heads > 1
    spots = shapely.points(places)
    (own, other), distance = shapely.STRtree(spots).query_nearest(
        spots, max_distance=2 * radii.max(), return_distance=True, exclusive=True, all_matches=False
    )
    close = distance < radii[first[own]] + radii[first[other]] - _TOLERATED_OVERLAP
    crowded[own[close]] = True
    return np.asarray(crowded[place_of.ravel()])

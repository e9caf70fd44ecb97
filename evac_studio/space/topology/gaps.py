"""The passages that nobody drew: gaps between solids, and slits between a solid and an opening."""

from collections.abc import Container, Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.space.bodies import WIDE_FOR_ALL
from evac_studio.space.geometry.shapes import unit
from evac_studio.space.geometry.walls import TOUCHING
from evac_studio.space.topology.necks import Corners, find_necks, jutting_corners, same_place, widths
from evac_studio.space.topology.passages import Ends, Passage, Stretch

# An obstacle whose diagonal is shorter than this, in metres, is a post: routes do not part round it.
_POST = 1.5
# The shortest chord through a point is sought in so many directions.
_DIRECTIONS = 36


def find_gaps(
    floor: int,
    walkable: BaseGeometry,
    walls: Ends,
    openings: Sequence[Passage],
    may_shut: Container[int],
    ways_out: int,
) -> list[Passage]:
    """`may_shut` holds the lines that are ever solid. The first so many lines are `ways_out`."""
    if not len(walls):
        return []
    corners, posts = jutting_corners(walls), _posts(walkable)
    gaps = _of_their_own(find_necks(corners, walls, walls), walkable, openings)
    on_post = np.zeros(len(gaps), dtype=bool)
    on_post[posts.query(shapely.points(gaps).ravel(), "dwithin", distance=1e-6)[0] // 2] = True
    inner_exits = [each for each in openings if each.kind == "doorway" and min(each.lines, default=ways_out) < ways_out]
    slits = np.concatenate([_slits(corners, walls, openings, may_shut), _nooks(inner_exits, gaps, walkable)])
    slits = _of_their_own(slits, walkable, openings)
    return [
        *(Passage("gap", floor, (Stretch(ends),), beside_post=post) for ends, post in zip(gaps, on_post, strict=True)),
        *(Passage("slit", floor, (Stretch(ends),)) for ends in slits),
    ]


def _posts(walkable: BaseGeometry) -> shapely.STRtree:
    holes = np.array([hole for part in shapely.get_parts(walkable) for hole in part.interiors], dtype=object)
    return shapely.STRtree(holes[2 * shapely.minimum_bounding_radius(holes) < _POST])


def _slits(corners: Corners, walls: Ends, openings: Sequence[Passage], may_shut: Container[int]) -> Ends:
    """A threshold is solid, all its leaves at once, to those who are bound for another exit."""
    thresholds = [stretch.ends for each in openings if each.kind == "threshold" for stretch in each.stretches]
    leaves = np.reshape(list(_leaves_that_shut(openings, may_shut)), (-1, 2, 2))
    faces = np.reshape(thresholds, (-1, 2, 2))
    outline = np.concatenate([walls, faces])
    return np.concatenate([_necks_to(faces, corners, walls, outline), _necks_to(leaves, corners, walls, walls)])


def _necks_to(faces: Ends, corners: Corners, walls: Ends, solid: Ends) -> Ends:
    """From corners to some faces, and from their free ends to the walls and each other, with nothing `solid` nearer."""
    along = unit(faces[:, 1] - faces[:, 0])
    inward = np.concatenate([along, -along])
    ends = Corners(np.concatenate([faces[:, 0], faces[:, 1]]), inward, inward, -inward)
    on_wall = shapely.STRtree(shapely.linestrings(walls)).query(shapely.points(ends.point), "dwithin", distance=1e-6)[0]
    ends = ends.chosen(np.setdiff1d(np.arange(len(ends.point)), on_wall))
    to_faces = find_necks(corners, faces, solid, WIDE_FOR_ALL)
    return np.concatenate([to_faces, find_necks(ends, np.concatenate([walls, faces]), solid, WIDE_FOR_ALL)])


def _nooks(exits: Sequence[Passage], gaps: Ends, walkable: BaseGeometry) -> Ends:
    """An exit on open floor may end in a nook that is too narrow for a body, with no neck before it.

    The shortest chord through that end closes the nook. An exit from wall to wall is such a chord itself, unless it
    runs through a narrower gap.
    """
    narrow = shapely.STRtree(shapely.linestrings(gaps[widths(gaps) < WIDE_FOR_ALL]))
    chords = [
        _shortest_chord(end, each.ends[1] - each.ends[0], walkable)
        for each in exits
        if each.has_free_end or narrow.query(shapely.LineString(each.ends), "crosses").size
        for end in each.ends
    ]
    return np.reshape([chord for chord in chords if chord is not None], (-1, 2, 2))


def _shortest_chord(point: Ends, along: Ends, walkable: BaseGeometry) -> Ends | None:
    """From solid to solid, if any is too narrow for some body. Directions count from `along`, not from north."""
    angles = np.arctan2(along[1], along[0]) + np.pi * (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    reach = WIDE_FOR_ALL * np.column_stack([np.cos(angles), np.sin(angles)])
    near = walkable & shapely.box(*(point - 2 * WIDE_FOR_ALL), *(point + 2 * WIDE_FOR_ALL))
    parts = shapely.get_parts(
        shapely.intersection(shapely.linestrings(np.stack([point - reach, point + reach], 1)), near)
    )
    lengths = shapely.length(parts)
    parts = parts[
        shapely.dwithin(parts, shapely.Point(point), 1e-6) & (lengths > TOUCHING) & (lengths < WIDE_FOR_ALL - 1e-6)
    ]
    return shapely.get_coordinates(min(parts, key=shapely.length))[[0, -1]] if len(parts) else None


def _leaves_that_shut(openings: Sequence[Passage], may_shut: Container[int]) -> Iterator[Ends]:
    for passage in openings:
        for stretch in passage.stretches:
            if any(line in may_shut for line in stretch.lines):
                yield stretch.ends
                if passage.kind == "doorway":
                    yield stretch.ends[::-1]


def _of_their_own(necks: Ends, walkable: BaseGeometry, openings: Sequence[Passage]) -> Ends:
    """The necks that lie on the floor, and not on an opening."""
    if not len(necks):
        return necks
    ends = np.reshape([passage.ends for passage in openings], (-1, 2, 2))
    middles, tree = shapely.points(necks.mean(axis=1)), shapely.STRtree(shapely.linestrings(ends))
    neck, opening = tree.query(middles, "dwithin", distance=TOUCHING)
    kept = _inside(necks, walkable)
    stands_in = np.array([not openings[each].has_free_end for each in opening.tolist()], dtype=bool)
    neck, opening = neck[stands_in], opening[stands_in]
    kept[neck[same_place(necks[neck], ends[opening], 1e-3)]] = False
    along = shapely.distance(shapely.points(necks[neck]), tree.geometries[opening, None]).max(axis=1, initial=0) < 1e-6
    kept[neck[along]] = False
    return np.asarray(necks[kept])


def _inside(necks: Ends, walkable: BaseGeometry) -> NDArray[np.bool_]:
    inset = np.minimum(1e-5 / widths(necks), 0.25)[:, None, None]
    return np.asarray(shapely.contains(walkable, shapely.linestrings((1 - inset) * necks + inset * necks[:, ::-1])))

"""The passages that nobody drew: gaps between solids, and slits between a solid and an opening."""

from collections.abc import Container, Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from evac_studio.space.bodies import WIDE_FOR_ALL
from evac_studio.space.necks import Corners, find_necks, jutting_corners, same_place, widths
from evac_studio.space.passages import Ends, Passage, Stretch
from evac_studio.space.shapes import unit
from evac_studio.space.walls import TOUCHING

# An obstacle whose diagonal is shorter than this, in metres, is a post: routes do not part round it.
_POST = 1.5


def find_gaps(
    floor: int, walkable: BaseGeometry, walls: Ends, openings: Sequence[Passage], may_shut: Container[int]
) -> list[Passage]:
    """`may_shut` holds the lines that are ever solid."""
    if not len(walls):
        return []
    corners, posts = jutting_corners(walls), _posts(walkable)
    gaps = _of_their_own(find_necks(corners, walls, walls), walkable, openings)
    on_post = np.zeros(len(gaps), dtype=bool)
    on_post[posts.query(shapely.points(gaps).ravel(), "dwithin", distance=1e-6)[0] // 2] = True
    slits = _of_their_own(_slits(corners, walls, openings, may_shut), walkable, openings)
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

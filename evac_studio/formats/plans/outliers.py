"""Lines that are no part of the building: the sheet's frame, dimensions, and whatever lies far off. In metres."""

import numpy as np
import shapely

from evac_studio.formats.plans.linework import loose_ends
from evac_studio.formats.plans.segments import Floats, Shapes, as_lines, clusters, lengths, polygons_in, segments_of
from evac_studio.scenario.limits import MAX_EXTENT

# Long side over short side, of ISO and American sheets with their margins.
_SHEET = (1.25, 1.62)
_FAR = 100.0


def near_the_building(shapes: Shapes) -> shapely.Polygon:
    """A box round the part of the drawing that holds the most lines, with a wide margin."""
    # A construction line may run through the building and on for kilometres, but it does not close.
    is_outline = (shapely.get_dimensions(shapes) == 2) | shapely.is_closed(shapes)
    lines, outlines = segments_of(shapes[~is_outline]), segments_of(shapes[is_outline])
    longest = max(10 * _FAR, np.median(lengths(np.concatenate([lines, outlines]))))
    segments = np.concatenate(
        [lines[lengths(lines) <= longest], outlines[lengths(outlines) <= max(longest, MAX_EXTENT)]]
    )
    # In short pieces, so that the sides of a large site hang together.
    is_long = (lengths(segments) > _FAR) & (lengths(segments) <= MAX_EXTENT)
    segments = np.concatenate([segments[~is_long], segments_of(shapely.segmentize(as_lines(segments[is_long]), _FAR))])
    cells, cell = np.unique(np.floor(segments.mean(axis=1) / _FAR), axis=0, return_inverse=True)
    weights = np.minimum(lengths(segments), 10.0)
    busiest = max(clusters(shapely.points(cells), 3.0), key=lambda members: weights[np.isin(cell, members)].sum())
    points = segments[np.isin(cell.ravel(), busiest)].reshape(-1, 2)
    return shapely.box(*(points.min(axis=0) - _FAR), *(points.max(axis=0) + _FAR))


def sheet_frame(segments: Floats, hinges: Floats) -> np.ndarray:
    """Which segments belong to upright rectangles of a sheet's shape, without doors, round a drawing of its own."""
    lines, is_frame = as_lines(segments), np.zeros(len(segments), dtype=bool)
    if len(segments) < 12:
        return is_frame
    parts = clusters(lines, 0.002)
    boxes = np.array([[*segments[each].min(axis=(0, 1)), *segments[each].max(axis=(0, 1))] for each in parts])
    sizes = boxes[:, 2:] - boxes[:, :2]
    for index in np.argsort(-sizes.prod(axis=1))[:2]:
        members, box = parts[index], shapely.box(*boxes[index])
        own = shapely.multilinestrings(lines[members])
        is_sheet = sizes[index].min() * _SHEET[0] < sizes[index].max() < sizes[index].min() * _SHEET[1]
        if not is_sheet or not own.buffer(0.01).covers(box.exterior) or own.length > 1.8 * box.length:
            break
        if shapely.dwithin(own, shapely.points(hinges), 0.5).any():
            break
        is_frame[members] = True
    return is_frame if _is_a_building(segments[~is_frame], segments[is_frame]) else np.zeros_like(is_frame)


def _is_a_building(rest: Floats, frame: Floats) -> bool:
    """A hall's outline is such a rectangle too, but what stands in a hall has no outer wall of its own."""
    if not len(frame) or len(rest) < 8:
        return False
    sheet, drawing = shapely.multilinestrings(frame).envelope, shapely.multilinestrings(rest)
    largest = max(polygons_in(drawing.buffer(1.0, quad_segs=1)), key=lambda part: part.envelope.area)
    if not sheet.buffer(0.5).contains(largest) or largest.convex_hull.area < 0.03 * sheet.area:
        return False
    return bool(shapely.Polygon(largest.exterior).area - largest.area > 0.15 * largest.convex_hull.area)


def dimension_lines(lines: Floats, body: shapely.Geometry, doors: Shapes) -> np.ndarray:
    """Which single lines are exploded dimensions: they lie round a building of double lines, and end in the open."""
    is_stray, parts = np.zeros(len(lines), dtype=bool), polygons_in(body)
    walls = parts[shapely.area(parts) > 0.5]
    if not len(lines) or shapely.length(walls).sum() < 1.5 * lengths(lines).sum():
        return is_stray
    building = shapely.multipolygons(walls).convex_hull.buffer(0.05)
    outside = np.flatnonzero(~shapely.contains_xy(building, lines.mean(axis=1)))
    ends = shapely.points(loose_ends(lines)[:, 1])
    ends = ends[~shapely.contains(building, ends) & ~shapely.dwithin(body, ends, 0.01)]
    for members in clusters(as_lines(lines[outside]), 0.25):
        group = shapely.multilinestrings(lines[outside[members]])
        if shapely.intersects(ends, group).sum() >= 3 and not shapely.dwithin(doors, group, 0.3).any():
            is_stray[outside[members]] = True
    return is_stray

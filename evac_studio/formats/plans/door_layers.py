"""What lies on door layers: swings, doors that a map states, other door symbols, windows and stray walls. In metres."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from evac_studio.formats.layer_names import is_window, may_hold_windows
from evac_studio.formats.plans.doors import NARROWEST_DOOR, Doorway, door_swings, long_axis
from evac_studio.formats.plans.segments import (
    Floats,
    Indices,
    Segments,
    Shapes,
    as_array,
    as_lines,
    clusters,
    cross,
    directions,
    dot,
    groups,
    lengths,
    of_dimension,
    segments_of,
)
from evac_studio.formats.plans.sheet import Mark, Sheet
from evac_studio.formats.plans.swings import Swing

# Of a door or an exit that is given as a point.
ASSUMED_WIDTH = 0.9
_ON_A_WALL = 0.5
# Glass between two sills. A sliding leaf or a threshold has two lines.
_LINES_OF_A_WINDOW = 3
_THINNEST_SILLS = 0.07
_LONGEST_LEAF = 2.6


@dataclass
class DoorSymbols:
    """`plain` has the hull of each symbol without a swing, and `windows` and `walls` the segments of each."""

    swings: list[Swing]
    plain: list[shapely.Geometry] = field(default_factory=list)
    windows: list[Floats] = field(default_factory=list)
    walls: list[Floats] = field(default_factory=list)
    stated: list[Mark] = field(default_factory=list)
    may_be_windows: bool = False


def sort_door_layers(sheet: Sheet) -> DoorSymbols:
    found = DoorSymbols(door_swings(sheet.shapes("door")))
    swept = as_array([shapely.linestrings(np.vstack([each.hinge, each.arc])).convex_hull for each in found.swings])
    drawn, is_window_by_layer = [as_array([])], [np.zeros(0, dtype=bool)]
    for layer, shapes in sheet.layers("door"):
        if layer.role == "door":
            is_stated = (shapely.get_dimensions(shapes) < 2) & (shapely.get_num_coordinates(shapes) <= 2)
            found.stated += [mark for mark, own in zip(sheet.with_settings(layer), is_stated, strict=True) if own]
            shapes = shapes[~is_stated]
        lines = as_lines(segments_of(shapes))
        of_swings = shapely.STRtree(lines).query(swept, "dwithin", distance=0.12)[1]
        drawn.append(np.delete(lines, of_swings[shapely.length(lines[of_swings]) <= _LONGEST_LEAF]))
        # Where doors and windows share a layer, it is the swing that tells them apart.
        name = layer.block or layer.name
        is_shared = is_window(name) or (may_hold_windows(name) and len(of_swings) > 0)
        found.may_be_windows |= may_hold_windows(name)
        is_window_by_layer.append(np.full(len(drawn[-1]), is_shared))
    lines, on_shared_layer = np.concatenate(drawn), np.concatenate(is_window_by_layer)
    symbols = clusters(lines, 0.08)
    hulls = as_array([shapely.multilinestrings(lines[members]).convex_hull for members in symbols])
    axes = np.reshape([long_axis(hull) for hull in hulls], (-1, 2, 2))
    large = np.flatnonzero(lengths(axes) >= NARROWEST_DOOR)
    for stack in (large[each] for each in _side_by_side(axes[large])):
        members = np.concatenate([symbols[index] for index in stack])
        segments = segments_of(lines[members])
        if _is_too_large(segments, bool(found.swings)):
            found.walls.append(segments)
        elif on_shared_layer[members].all() or _is_glazing(segments, axes[stack[0]]):
            found.windows.append(segments)
        else:
            found.plain += list(hulls[stack])
    return found


def _is_too_large(segments: Floats, has_swings: bool) -> bool:
    """A long line may stand for a wide opening, but not in a drawing whose doors have swings."""
    box = shapely.oriented_envelope(shapely.multilinestrings(segments))
    is_deep = box.area > _LONGEST_LEAF * lengths(segments_of([box])).max()
    return bool(is_deep or (has_swings and lengths(segments).max() > _LONGEST_LEAF))


def _side_by_side(axes: Floats) -> list[Indices]:
    """The symbols that lie in one opening, as a window's glass and sills do without touching."""
    middles, heading = axes.mean(axis=1), directions(axes)
    points = shapely.points(middles)
    own, other = shapely.STRtree(points).query(points, "dwithin", distance=_ON_A_WALL)
    parallel = np.abs(cross(heading[own], heading[other])) < 0.02
    linked = parallel & (np.abs(dot(middles[other] - middles[own], heading[own])) < 0.1)
    return groups(len(axes), own[linked], other[linked])


def _is_glazing(segments: Floats, axis: Floats) -> bool:
    """Whether several lines run from end to end of the symbol, and so leave nothing that could slide."""
    heading = directions(axis)
    along = segments[np.abs(cross(heading, directions(segments))) < 0.02]
    whole = along[lengths(along) > 0.8 * lengths(axis)]
    offsets = np.unique(np.round(cross(heading, whole.mean(axis=1) - axis[0]) + 1e-6, 2))
    return len(offsets) >= _LINES_OF_A_WINDOW and bool(np.ptp(offsets) > _THINNEST_SILLS)


def stated_doors(marks: list[Mark], network: Floats, floors: Shapes, notes: list[str]) -> tuple[list[Doorway], int]:
    """A line is the door itself, and a point its middle on a wall or on the floor's edge. Also counts the others."""
    if not marks:
        return [], 0
    walls = Segments(np.concatenate([network, segments_of([shapely.union_all(of_dimension(floors, 2))])]))
    doors = [Doorway(segments_of([line])[0]) for shape, _ in marks for line in of_dimension([shape], 1) if line.length]
    points = [(shape, keys) for shape, keys in marks if isinstance(shape, shapely.Point)]
    lost = 0
    for point, keys in points:
        near = walls.near(np.array(point.coords[0]), _ON_A_WALL)
        if not len(near):
            lost += 1
            continue
        # A door's point is often a corner of the wall's line, so two pieces are equally near.
        wall = near[np.argmin(shapely.distance(as_lines(near), point) - 0.001 * np.minimum(lengths(near), 5))]
        heading = directions(wall)
        middle = wall[0] + heading * ((point.coords[0] - wall[0]) @ heading)
        doors.append(Doorway(middle + width_of(keys, notes) / 2 * np.array([-heading, heading])))
    return doors, lost


def width_of(keys: dict[str, float], notes: list[str]) -> float:
    if "width" not in keys:
        notes.append(f"Doors and exits that are points with no 'width' were made {ASSUMED_WIDTH:g} m wide.")
    return keys.get("width", ASSUMED_WIDTH)

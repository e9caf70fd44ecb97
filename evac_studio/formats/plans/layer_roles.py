"""Proposing a role for each layer, by its name and else by what is drawn on it, and a scale for the whole."""

from dataclasses import dataclass

import numpy as np
import shapely

from evac_studio.formats.drawing import Drawing, Layer, Progress, Role, no_progress
from evac_studio.formats.layer_names import is_only_windows, is_room, role_by_name
from evac_studio.formats.plans.room_outlines import are_the_only_partitions
from evac_studio.formats.plans.scale import ScaleProposal, gather_evidence, propose_scale
from evac_studio.formats.plans.segments import (
    NO_SEGMENTS,
    Floats,
    Segments,
    as_array,
    lengths,
    of_dimension,
    segments_of,
)
from evac_studio.formats.plans.swings import Swing, find_swings
from evac_studio.formats.plans.typical_lengths import cross_sections

_WALL_THICKNESS = (0.04, 0.7)
# In metres: most of a wall layer's length lies in segments at least this long, and furniture's does not.
_LONG_SEGMENT = 1.8
_SWINGS_SAMPLED = 200

Given = dict[Role, list[str]]


@dataclass(frozen=True)
class Proposal:
    roles: dict[str, Role]
    scale: ScaleProposal


def propose(drawing: Drawing, progress: Progress = no_progress, given: Given | None = None) -> Proposal:
    """`given` lists the layers that the user chose for some roles. No other layer then gets those roles."""
    given = given or {}
    # Doors are found among walls anyway, so a layer that is named for both holds walls.
    chosen: dict[str, Role] = {
        name: role for role in sorted(given, key=lambda role: role == "wall") for name in given[role]
    }
    roles = {name: chosen.get(name) or _allowed(_stated_role(layer), given) for name, layer in drawing.layers.items()}
    segments, swings = {}, {}
    for done, (name, layer) in enumerate(drawing.layers.items()):
        progress("Looking at the layers", done / len(roles))
        if roles[name] != "ignore":
            segments[name] = segments_of(layer.shapes)
            most = _SWINGS_SAMPLED if roles[name] == "door" else None
            swings[name] = (
                find_swings(as_array(layer.shapes), most) if roles[name] in (None, "wall", "door", "exit") else []
            )
            roles[name] = roles[name] or _allowed(
                "door" if _mostly_swings(segments[name], swings[name]) else None, given
            )
    progress("Testing the scale", 0.9)
    scale = _scale(drawing, roles, segments, swings)
    unknown = {name: segments[name] * scale.metres_per_unit for name, role in roles.items() if role is None}
    walls = _of_roles(_without_windows(roles), segments, "wall") * scale.metres_per_unit
    # A walkable area is a whole plan by itself; the outlines of rooms or of a slab are not.
    has_floor = any(role == "floor" and "walkable" in name.lower() for name, role in roles.items())
    if "wall" not in given:
        roles |= dict.fromkeys(_wall_layers(unknown, walls, has_floor), "wall")
        rooms = _room_layers(drawing, roles, segments, scale.metres_per_unit)
        roles |= dict.fromkeys((name for name in rooms if name not in chosen), "wall")
        free = [name for name in roles if name not in chosen]
        if free and not any(role in ("wall", "floor") for role in roles.values()):
            roles[max(free, key=lambda name: shapely.length(drawing.layers[name].shapes).sum())] = "wall"
    return Proposal({name: role or "ignore" for name, role in roles.items()}, scale)


def _allowed(role: Role | None, given: Given) -> Role | None:
    return "ignore" if role in given else role


def _stated_role(layer: Layer) -> Role | None:
    return "ignore" if layer.hidden else layer.role or role_by_name(layer.block or layer.name)


def _without_windows(roles: dict[str, Role | None]) -> dict[str, Role | None]:
    """A layer of windows does not show that the walls have been found."""
    return {name: "ignore" if role == "wall" and is_only_windows(name) else role for name, role in roles.items()}


def _room_layers(
    drawing: Drawing, roles: dict[str, Role | None], segments: dict[str, Floats], scale: float
) -> list[str]:
    """The layers whose outlines of rooms must stand for walls, since the drawing has no others there."""
    lines = {
        name: shapely.transform(of_dimension(layer.shapes, 1), lambda xy: xy * scale)
        for name, layer in drawing.layers.items()
        if roles[name] in (None, "floor") and not layer.role and "walkable" not in name.lower()
    }
    if not lines:
        return []
    floors = [name for name in lines if roles[name] == "floor" and len(lines[name])]
    walls = _of_roles(_without_windows(roles), segments, "wall") * scale
    if not len(walls) and "door" in roles.values() and (named := [name for name in floors if is_room(name)]):
        return named
    # Each room may have a layer of its own.
    candidates = [floors, *([name] for name in lines)]
    index = Segments(walls)
    return [
        name
        for names in candidates
        if names and are_the_only_partitions(np.concatenate([lines[each] for each in names]), index)
        for name in names
    ]


def _of_roles(roles: dict[str, Role | None], segments: dict[str, Floats], *wanted: Role | None) -> Floats:
    return np.concatenate([NO_SEGMENTS, *(each for name, each in segments.items() if roles[name] in wanted)])


def _mostly_swings(segments: Floats, swings: list[Swing]) -> bool:
    """An arc and its leaf are 2.6 to 3.6 radii long, and a frame may add as much again."""
    return 7 * sum(swing.radius for swing in swings if swing.is_plain) > lengths(segments).sum() > 0


def _scale(
    drawing: Drawing, roles: dict[str, Role | None], segments: dict[str, Floats], swings: dict[str, list[Swing]]
) -> ScaleProposal:
    telling: tuple[Role | None, ...] = (
        ("wall",) if "wall" in _without_windows(roles).values() else (None, "wall", "floor", "obstacle")
    )
    building = _of_roles(roles, segments, *telling)
    if not len(building):
        building = segments_of([shape for layer in drawing.layers.values() for shape in layer.shapes])
    on_door_layers = [swing for name, found in swings.items() if roles[name] in ("door", "exit") for swing in found]
    elsewhere = [swing for name, found in swings.items() if roles[name] in telling for swing in found]
    doors = [swing for swing in on_door_layers if swing.is_plain] or on_door_layers
    doors = doors or [swing for swing in elsewhere if swing.is_plain]
    evidence = gather_evidence(building, [swing.radius for swing in doors], _of_roles(roles, segments, "door"))
    return propose_scale(drawing, evidence)


def _wall_layers(unknown: dict[str, Floats], named_walls: Floats, has_floor: bool) -> list[str]:
    """Which layers with a name that says nothing hold walls: the main one, and those that join it as walls do."""
    weights = {name: _long_length(segments) for name, segments in unknown.items() if len(segments)}
    doubled = {name for name in weights if _is_double_lined(unknown[name])}
    chosen = []
    if weights and not len(named_walls) and (doubled or not has_floor):
        # A sheet's frame is long too, but it is a handful of lines.
        chosen = [max(weights, key=lambda name: (name in doubled, weights[name] * min(len(unknown[name]), 30)))]
    walls = np.concatenate([named_walls, *(unknown[name] for name in chosen)])
    if not len(walls):
        return []
    index, single_lined = Segments(walls), not _is_double_lined(walls)
    for name in weights.keys() - set(chosen):
        is_long = weights[name] > 0.5 * lengths(unknown[name]).sum()
        ends_on_walls, crosses = _meeting(unknown[name], index)
        if name in doubled:
            joins = ends_on_walls > (0.1 if is_long else 0.5)
        else:
            joins = single_lined and is_long and ends_on_walls > 0.2
        if joins and crosses < 0.25:
            chosen.append(name)
    return chosen


def _long_length(segments: Floats) -> float:
    each = lengths(segments)
    return float(np.minimum(each[each >= _LONG_SEGMENT], 100.0).sum())


def _is_double_lined(segments: Floats) -> bool:
    thickness = cross_sections(segments).thickness
    return bool(np.mean((thickness > _WALL_THICKNESS[0]) & (thickness < _WALL_THICKNESS[1])) > 0.5)


def _meeting(segments: Floats, walls: Segments) -> tuple[float, float]:
    """The share of the segments' ends that lie on walls, and of the segments that run right through one."""
    segments = segments[:: 1 + len(segments) // 2000]
    touching = walls.tree.query(shapely.points(segments.reshape(-1, 2)), "dwithin", distance=0.03)[0]
    long = segments[lengths(segments) > 1.5]
    inset = (long[:, ::-1] - long) * (0.5 / lengths(long))[:, None, None]
    crossing = walls.tree.query(shapely.linestrings(long + inset), "crosses")[0] if len(long) else []
    return len(set(touching)) / (2 * len(segments)), len(set(crossing)) / max(1, len(long))

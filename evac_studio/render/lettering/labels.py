"""Names at places in the building: exits, storeys, contour levels and the chosen person."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import cycle

import numpy as np
from numpy.typing import NDArray

from evac_studio.render import palette, wording
from evac_studio.render.lettering.sprites import Box, Sprite, tag
from evac_studio.render.moment import FloorMap
from evac_studio.render.palette import Theme
from evac_studio.render.scene.building import DOOR_HEIGHT, FULL_WALL
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.figures import HEIGHT
from evac_studio.render.scene.openings import Opening, colour_of
from evac_studio.render.scene.picking import hidden
from evac_studio.render.scene.shots import Scene
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.render.scene.tiles import Tiles, cell_centres
from evac_studio.simulation.frames import LineState, Stage
from evac_studio.space.geometry.shapes import left_of, unit

_STATE_WORDS = {LineState.OPEN: "", LineState.CLOSED: " · closed", LineState.BURNED: " · burned"}
# With more storeys in rows than this, a name between two rows could be either's, so it goes on its own.
_FEW_STOREYS = 3
_PLACES_PER_CONTOUR = 8
_REACH_OF_QUEUE = 5.0
_CONTOUR_CLEARANCE = 12.0
# Neighbours that differ by more than this share of the scale are on two sides of a wall.
_JUMP = 0.1


@dataclass(frozen=True, eq=False)
class Label:
    """Shown at the first of its `places` that is free. `anchors` are the points of the sprite that go there.

    It is left out where a metre is shorter than `least_scale` pixels, and keeps `clearance` pixels from others.
    """

    sprite: Sprite
    places: NDArray[np.floating]
    anchors: tuple[tuple[float, float], ...] = ((0.5, 0.5),)
    least_scale: float = 0.0
    clearance: float = 0.0


def person_label(scene: Scene) -> Iterator[Label]:
    person, theme = scene.shot.settings.person, scene.theme
    if (feet := scene.figures.position_of(person)) is not None:
        sprite = tag(f"Person {person}", 10.5, theme.background, palette.faded(theme.text, 0.9), scene.shot.scale)
        yield Label(sprite, np.add([feet], (0, 0, HEIGHT)), ((0.5, 1.5),))


def exit_labels(scene: Scene) -> Iterator[Label]:
    """For those in sight. Exits that cannot be used come first, as they matter most."""
    arrangement = scene.arrangement.with_glazed
    pairs = zip(scene.openings, scene.states, strict=True)
    named = [pair for pair in pairs if pair[0].kind != "door" and arrangement.shown[pair[0].floor]]
    named = [(each, state) for each, state in named if state or each.kind != "stair"]
    named.sort(key=lambda pair: -pair[1])
    middles = [arrangement.on_floor(each.line.mean(axis=0), each.floor, DOOR_HEIGHT / 2) for each, _ in named]
    for pair, is_hidden in zip(named, hidden(arrangement, scene.lens, np.reshape(middles, (-1, 3))), strict=True):
        if not is_hidden:
            yield _exit_label(scene, *pair)


def _exit_label(scene: Scene, opening: Opening, state: LineState) -> Label:
    """Outside the exit where that hides nothing, and else above its frame."""
    arrangement, viewpoint = scene.arrangement, scene.lens.viewpoint
    text = opening.id + (" · off the plan" if opening.kind == "last_resort" and not state else _STATE_WORDS[state])
    sprite = tag(text, 10.5, palette.WHITE, colour_of(opening, state), scene.shot.scale, bold=True)
    middle, outward = opening.line.mean(axis=0), left_of(unit(opening.line[1] - opening.line[0]))
    across, up = viewpoint.axes[:2, :2] @ outward
    above = arrangement.on_floor(middle, opening.floor, DOOR_HEIGHT + 0.3)
    if viewpoint.elevation <= 70 and not (opening.leads_out and up < 0.3):
        return Label(sprite, above, ((0.5, 1.1),))
    anchor = (0.5 - 0.55 * np.clip(1.5 * across, -1, 1), 0.5 + 0.6 * np.clip(2.5 * up, -1, 1))
    outside, inside = arrangement.on_floor(middle + np.outer([1.5, -0.8], outward), opening.floor)
    anchors = (anchor, (anchor[0], 1.7), (1 - anchor[0], 1 - anchor[1]))
    return Label(sprite, np.array([outside, outside, inside]), anchors)


def storey_labels(scene: Scene) -> Iterator[Label]:
    """At the left corner of each. The editor's storey has the accent colour and comes first, then every fifth."""
    arrangement, theme, ids = scene.arrangement.with_glazed, scene.theme, scene.arrangement.layout.surface_ids
    if len(arrangement.storeys) == 1:
        return
    right, up, _ = scene.lens.viewpoint.axes
    is_crowded = len(arrangement.storeys) > _FEW_STOREYS
    outward, anchors = -right - 0.2 * up, [(1.0, 0.5)]
    if arrangement.mode == "side_by_side":
        outward, anchors = -right - 3 * up, [(0.0, 0.85 if is_crowded else 0.2), (0.0, 1.3)]
    current = [name for kind, name in scene.shot.selection if kind == "floors"]
    ranks = {each: 0 if ids[each.floor] in current else 1 + bool(n % 5) for n, each in enumerate(arrangement.storeys)}
    for storey in sorted(arrangement.shown_storeys, key=ranks.__getitem__):
        if len(rim := arrangement.rims[storey.floor]):
            ink = theme.muted if ranks[storey] else theme.accent
            sprite = tag(ids[storey.floor], 10.5, ink, theme.card, scene.shot.scale, bold=True)
            corner = arrangement.on_floor(rim[np.argmax(rim @ outward[:2])], storey.floor)
            # Where names would cover small storeys, every fifth is enough to count from.
            least_scale = (is_crowded and ranks[storey] > 1) * 1.6 * sprite.size[0] / float(np.ptp(rim[:, 0]))
            if arrangement.mode == "see_through" and ranks[storey] > 1:
                least_scale = 1.3 * sprite.size[1] / FULL_WALL
            yield Label(sprite, np.repeat(corner, len(anchors), axis=0), tuple(anchors), least_scale)


def contour_labels(
    floor_map: FloorMap, stage: Stage, tiles: Tiles, arrangement: Arrangement, theme: Theme, scale: float
) -> list[Label]:
    """One for each level on each storey, on the line, where it is least likely to hide people."""
    legend, labels = floor_map.legend, []
    if legend.categories or not legend.contours:
        return []
    cells, low, high = _steps(floor_map, tiles)
    for level in legend.contours:
        on_line = cells[(low < level) & (high >= level)]
        text = f"{wording.short_number(level)} {legend.unit}".strip()
        sprite = tag(text, 9.5, theme.text, palette.faded(theme.card, 0.8), scale)
        for storey in arrangement.shown_storeys:
            here = on_line[stage.cells.surface[on_line] == storey.floor]
            if len(here) >= 2 * _PLACES_PER_CONTOUR:
                places = cell_centres(stage.cells, here)
                order = np.argsort(-_quietness(places[:, :2], stage, storey.floor, arrangement))
                spread = order[:: len(order) // _PLACES_PER_CONTOUR]
                placed, least = arrangement.place(places[spread], storey.floor), 2.5 * sprite.size[0] / _extent(places)
                labels.append(Label(sprite, placed, least_scale=least, clearance=_CONTOUR_CLEARANCE * scale))
    return labels


def in_sight(labels: list[Label], arrangement: Arrangement, lens: Lens) -> list[Label]:
    """The labels, without their places that lie under a floor."""
    if not labels:
        return []
    seen = ~hidden(arrangement, lens, np.vstack([label.places for label in labels]))
    each = np.split(seen, np.cumsum([len(label.places) for label in labels[:-1]], dtype=int))
    return [replace(label, places=label.places[kept]) for label, kept in zip(labels, each, strict=True)]


def _quietness(points: NDArray[np.float32], stage: Stage, floor: int, arrangement: Arrangement) -> NDArray[np.float64]:
    """Crowds gather at doors and exits, and the storey's edge is often out of the picture."""
    passages = np.reshape([line.ends for line in stage.lines if line.surface == floor], (-1, 2, 2)).mean(axis=1)
    away = np.linalg.norm(points[:, None] - passages, axis=2).min(axis=1, initial=_REACH_OF_QUEUE)
    return np.asarray(away - 0.3 * np.linalg.norm(points - arrangement.rims[floor].mean(axis=0), axis=1))


def _extent(places: NDArray[np.float32]) -> float:
    return float(np.linalg.norm(np.ptp(places, axis=0)))


def _steps(floor_map: FloorMap, tiles: Tiles) -> tuple[NDArray[np.int32], NDArray[np.float32], NDArray[np.float32]]:
    """Cells that a contour passes, with the lower and the higher value on its two sides."""
    legend, (cells, neighbours) = floor_map.legend, tiles.neighbours
    band = np.zeros(len(floor_map.values), dtype=np.int8)
    for level in legend.contours:
        band += floor_map.values >= level
    crossed = np.flatnonzero(band[cells] != band[neighbours])
    low, high = np.sort([floor_map.values[cells[crossed]], floor_map.values[neighbours[crossed]]], axis=0)
    smooth = high - low < _JUMP * (legend.high - legend.low)
    return cells[crossed[smooth]], low[smooth], high[smooth]


def stamp_labels(picture: NDArray[np.uint8], lens: Lens, labels: list[Label], taken: list[Box]) -> None:
    """Earlier labels win. None covers another, or any of the `taken` boxes, and none is cut by the picture's edge."""
    if not labels:
        return
    pixels, scale = lens.project(np.vstack([label.places for label in labels]))
    seen, places = np.where(lens.in_picture(pixels, scale, 0), scale, 0).tolist(), pixels.tolist()
    first, taken = 0, list(taken)
    for label in labels:
        for each, anchor in zip(range(first, first + len(label.places)), cycle(label.anchors)):
            if seen[each] <= label.least_scale:
                continue
            box = _box(places[each], anchor, label.sprite.size, lens.size)
            if box and not any(_overlap(box, other, label.clearance) for other in taken):
                taken.append(box)
                label.sprite.stamp(picture, *box[:2])
                break
        first += len(label.places)


def _box(point: list[float], anchor: tuple[float, float], size: tuple[int, int], room: tuple[int, int]) -> Box | None:
    """Pushed into the picture, unless a label that stands beside its point would then cover it."""
    (x, y), (width, height) = point, size
    left = min(max(x - anchor[0] * width, 0), room[0] - width)
    top = min(max(y - anchor[1] * height, 0), room[1] - height)
    is_pushed = abs(x - anchor[0] * width - left) > height / 2
    if is_pushed and not 0 <= anchor[0] <= 1 and top < y < top + height:
        return None
    return left, top, left + width, top + height


def _overlap(one: Box, other: Box, gap: float) -> bool:
    return one[0] - gap < other[2] and other[0] < one[2] + gap and one[1] - gap < other[3] and other[1] < one[3] + gap

"""The names and widths on the plan. Those that would overlap are left out until the user zooms in."""

import math
from typing import NamedTuple

import numpy as np
import shapely
from PySide6.QtCore import QPointF, QRect, QRectF

from evac_studio.gui.editor.drawing.pen import Pen
from evac_studio.gui.editor.model.directions import rise_of
from evac_studio.gui.editor.model.outlines import Segment, Shaft, between
from evac_studio.gui.editor.model.sheet import Sheet
from evac_studio.gui.editor.model.snapping import bearing
from evac_studio.gui.toolkit.numbers import metres
from evac_studio.phrases import counted
from evac_studio.scenario.building import Counter, Door, Exit, Fire, Refuge, Sensor, Stair, Zone
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.shapes import Named, Point
from evac_studio.scenario.travel import only_direction

# How large an object must be on screen, in pixels, to get a label. The most important kind comes first.
_LEAST_PIXELS = {
    **{"exits": 4, "fires": 0, "stairs": 14, "lifts": 14, "crowds": 50, "refuges": 24, "zones": 40},
    **{"counters": 40, "sensors": 0, "doors": 13},
}
_BY_IMPORTANCE = tuple(_LEAST_PIXELS)
_MOST_LABELS = 60
_LONGEST_NAME = 22


class Label(NamedTuple):
    """With `aside`, the label stands next to `point` in that direction, in degrees.

    It is left out where it would be longer than `room` metres.
    """

    text: str
    point: Point
    ink: str
    aside: float | None = None
    gap: float = 7.0
    upright: bool = False
    room: float = math.inf


class Labels:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        rows = [row for row, ref in enumerate(sheet.refs) if ref.kind in _LEAST_PIXELS]
        self._rows = np.array(sorted(rows, key=lambda row: _BY_IMPORTANCE.index(sheet.refs[row].kind)), dtype=int)
        self._least = np.array([_LEAST_PIXELS[sheet.refs[row].kind] for row in self._rows])
        self._sizes = (sheet.high - sheet.low).max(axis=0, initial=0)[self._rows]
        self._labels: dict[int, Label | None] = {}

    def paint(self, pen: Pen, area: QRect) -> None:
        seen = self._sheet.in_view(pen.camera.bounds(area))[self._rows] & (
            self._sizes * pen.camera.scale >= self._least
        )
        taken: list[QRectF] = []
        stacked: dict[Point, float] = {}
        for row in self._rows[seen][:_MOST_LABELS].tolist():
            if row not in self._labels:
                self._labels[row] = self._label(self._sheet.items[self._sheet.refs[row]])
            if label := self._labels[row]:
                box = label_box(pen, label)
                # No zoom parts the labels of crowds that share a room, so they stand one below the other.
                if label.point in stacked:
                    box.moveTop(stacked[label.point] + 2)
                stacked[label.point] = box.bottom()
                fits = max(box.width(), box.height()) <= label.room * pen.camera.scale
                if fits and not any(map(box.intersects, taken)):
                    taken.append(box)
                    paper = ("floor", "exit", 1.0) if label.ink == "exit" else (label.ink, "floor", 0.8)
                    pen.caption(label.text, box, *paper, upright=label.upright)

    def _label(self, item: Named) -> Label | None:
        name = item.id if len(item.id) <= _LONGEST_NAME else item.id[: _LONGEST_NAME - 1] + "…"
        match item:
            case Exit():
                return _beside(item.line, f"{name} · {metres(math.dist(*item.line))}", "exit", self._out(item))
            case Door():
                label = _beside(item.line, metres(math.dist(*item.line)), "door", bearing(*item.line) % 180 + 90)
                return label._replace(gap=13) if item.one_way else label
            case Shaft():
                lobby = bearing(tuple(np.mean(item.cars, axis=(0, 1))), between(*item.line))
                return _beside(item.line, name, "lift", lobby)
            case Zone():
                return _inside(
                    item.polygon, name if item.speed_factor == 1 else f"{name}\nspeed × {item.speed_factor:g}", "zone"
                )
            case Refuge():
                return _inside(
                    item.polygon, name if item.capacity is None else f"{name}\nfor {item.capacity:,}", "refuge"
                )
            case Counter():
                return Label(name, between(*item.line), "counter")
            case Sensor():
                return Label(name, item.position, "sensor", 270, 9)
            case Fire():
                return Label(name, item.position, "fire", 270, 13)
            case Crowd() if item.polygon:
                people = f"{item.density:g} /m²" if item.count is None else f"{item.count:,}"
                aid = "" if item.mobility == "walking" else f" {item.mobility}{'s' * (item.count != 1)}"
                return _inside(item.polygon, f"{name}\n{people}{aid}{' arriving' * bool(item.arrival)}", "crowd")
            case Crowd(positions=(first, *_)) if item.mobility != "walking":
                return Label(f"{name} · {counted(len(item.vertices()), item.mobility)}", first, "crowd", 270, 14)
            case Stair() if item in self._sheet.flights:
                return self._stair(item)
        return None

    def _out(self, door: Exit) -> float:
        """The side that faces away from the middle of the floor."""
        left, bottom, right, top = self._sheet.bounds or (0, 0, 0, 0)
        side, away = bearing(*door.line) + 90, bearing(((left + right) / 2, (bottom + top) / 2), between(*door.line))
        return side if math.cos(math.radians(side - away)) >= 0 else side + 180

    def _stair(self, stair: Stair) -> Label:
        if not stair.end:
            return _beside(stair.start.line, "off the plan", "stair", bearing(*stair.start.line) % 180 + 90)
        here, there = sorted(stair.ends, key=lambda end: end.floor != self._sheet.floor.id)
        rises = self._sheet.scenario.floor(there.floor).elevation > self._sheet.floor.elevation
        start, end = between(*here.line), between(*there.line)
        text, rise = "up" if rises else "down", rise_of(self._sheet.scenario, stair)
        if way := only_direction(stair, rise):
            going = "up" if (way > 0) == (rise >= 0) else "down"
            text = f"runs {going}" if stair.belt_speed else f"{going} only"
        text = f"ramp {text}" if stair.kind == "ramp" else text
        # The chevrons say more than the words, so these must not cover them.
        place, room = (0.48, 0.7 * math.dist(start, end)) if way else (0.42, math.inf)
        return Label(text, between(start, end, place), "stair", upright=_is_upright((start, end)), room=room)


def _inside(ring: tuple[Point, ...], text: str, ink: str) -> Label:
    return Label(text, shapely.Polygon(ring).point_on_surface().coords[0], ink)


def _is_upright(line: Segment) -> bool:
    return abs(math.sin(math.radians(bearing(*line)))) > 0.9


def _beside(line: Segment, text: str, ink: str, side: float) -> Label:
    """Along the line, where it hides the least."""
    return Label(text, between(*line), ink, side, upright=_is_upright(line))


def label_box(pen: Pen, label: Label) -> QRectF:
    box = pen.caption_box(label.text, pen.camera.pixel(label.point))
    if label.upright:
        box = box.transposed()
        box.moveCenter(pen.camera.pixel(label.point))
    if label.aside is not None:
        east, south = math.cos(math.radians(label.aside)), -math.sin(math.radians(label.aside))
        box.translate(QPointF(east, south) * (label.gap + abs(east) * box.width() / 2 + abs(south) * box.height() / 2))
    return box

"""Putting what was imported into a scenario: as another storey, or as people on a floor that is there."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from evac_studio.errors import InputError, suggest
from evac_studio.formats.drawing import Drawing, as_name
from evac_studio.formats.pictures import DEFAULT_WIDTH, Picture
from evac_studio.formats.plans.crowds import crowds_at_points
from evac_studio.formats.plans.segments import Floats
from evac_studio.phrases import counted
from evac_studio.scenario.building import FLOOR_KINDS, Floor
from evac_studio.scenario.consistency import namespace, objects
from evac_studio.scenario.files import parse, to_data
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Point
from evac_studio.scenario.workspace import Underlay
from evac_studio.space.geometry.layout import build_layout

STOREY_HEIGHT = 3.0

_POINT_KEYS = ("polygon", "holes", "points", "line", "positions", "position")


class Placement(NamedTuple):
    """From where a storey is drawn to where it lies: a turn about the origin in radians, then a shift in metres."""

    shift: Point = (0.0, 0.0)
    angle: float = 0.0

    @staticmethod
    def taking(drawn: ArrayLike, wanted: ArrayLike, angle: float = 0.0) -> "Placement":
        """The one that brings a point to its place."""
        x, y = np.subtract(wanted, Placement(angle=angle).apply(drawn)).tolist()
        return Placement((x, y), angle)

    def apply(self, points: ArrayLike) -> Floats:
        return np.asarray(np.asarray(points) @ self._rotation() + self.shift)

    def revert(self, points: ArrayLike) -> Floats:
        return np.asarray(np.subtract(points, self.shift) @ self._rotation().T)

    def _rotation(self) -> Floats:
        cosine, sine = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cosine, sine], [-sine, cosine]])


def moved(floor: Floor, placement: Placement) -> Floor:
    """Of an imported floor, which has no underlay and no one-way door yet."""
    data = floor.model_dump(mode="json", by_alias=True, exclude_none=True)
    for item in (item for kind in FLOOR_KINDS for item in data[kind]):
        for key in item.keys() & _POINT_KEYS:
            parts = item[key] if key == "holes" else [item[key]]
            placed = [np.round(placement.apply(part), 3).tolist() if part else part for part in parts]
            item[key] = placed if key == "holes" else placed[0]
    return Floor.model_validate(data)


def next_elevation(scenario: Scenario) -> float:
    return max(floor.elevation for floor in scenario.floors) + STOREY_HEIGHT


def with_storey(scenario: Scenario, floor: Floor, name: str, elevation: float) -> tuple[Scenario, list[str]]:
    """The new storey is the last floor. Ids that are taken get a number."""
    data, taken = to_data(scenario), _taken_ids(scenario)
    floor, notes = _lined_up(scenario, floor)
    new = floor.model_dump(mode="json", by_alias=True, exclude_none=True)
    new |= {"id": _free(as_name(name, "storey"), taken["floors"]), "elevation": elevation}
    mentions = [(crowd, key, f"{key}s") for crowd in new["crowds"] for key in ("exit", "refuge") if key in crowd]
    mentions += [(visit, "zone", "zones") for crowd in new["crowds"] for visit in crowd["via"]]
    names = {(kind, owner[key]): owner[key] for owner, key, kind in mentions}
    for kind, word in FLOOR_KINDS.items():
        for item in new[kind]:
            old = item.pop("id")
            if (kind, old) in names or not old.removeprefix(f"{word}-").isdecimal():
                item["id"] = names[kind, old] = _free(old, taken[namespace(kind)])
    for owner, key, kind in mentions:
        owner[key] = names[kind, owner[key]]
    data["floors"].append(new)
    return parse(data), notes


def _taken_ids(scenario: Scenario) -> dict[str, set[str]]:
    taken: dict[str, set[str]] = defaultdict(set)
    for kind, item in objects(scenario.floors, scenario.stairs, scenario.lifts):
        taken[namespace(kind)].add(item.id)
    return taken


def _free(wanted: str, taken: set[str]) -> str:
    name, number = wanted, 1
    while name in taken:
        number += 1
        name = f"{wanted} {number}"
    taken.add(name)
    return name


def _corners(*floors: Floor) -> np.ndarray:
    return np.array([point for floor in floors for area in floor.areas for point in area.polygon]).reshape(-1, 2)


def _lined_up(scenario: Scenario, floor: Floor) -> tuple[Floor, list[str]]:
    """Storeys are often drawn side by side, or each with an origin of its own."""
    below, own = _corners(*scenario.floors), _corners(floor)
    if not len(below) or not len(own) or (shapely.MultiPoint(below).envelope & shapely.MultiPoint(own).envelope).area:
        return floor, []
    return moved(floor, Placement.taking(own.min(axis=0), below.min(axis=0))), [
        "The storey lay beside the building, so it was moved to share its south-west corner. Check that it lines up."
    ]


def with_people(scenario: Scenario, count: int) -> Scenario:
    """With a crowd spread over the whole of the last floor."""
    data, floor = to_data(scenario), scenario.floors[-1]
    outline = _corners(floor)
    if len(floor.areas) > 1:
        outline = shapely.get_coordinates(shapely.MultiPoint(outline).convex_hull)
    crowd = {"id": _free("occupants", _taken_ids(scenario)["crowds"]), "polygon": outline.tolist(), "count": count}
    data["floors"][-1]["crowds"].append(crowd)
    return parse(data)


def is_only_people(drawing: Drawing) -> bool:
    layers = drawing.layers.values()
    return all(layer.role == "crowd" and not shapely.get_dimensions(layer.shapes).any() for layer in layers)


def people_in(drawing: Drawing) -> int:
    """Of a drawing that holds positions only."""
    layers = (layer for layer in drawing.layers.values() if not layer.hidden)
    return sum(layer.settings.get(at, {}).get("count", 1) for layer in layers for at in range(len(layer.shapes)))


def with_positions(scenario: Scenario, drawing: Drawing, floor_id: str, scale: float) -> tuple[Scenario, list[str]]:
    """A crowd for each layer of points, on the floor that the layer names, or else on `floor_id`."""
    data, taken, layout = to_data(scenario), _taken_ids(scenario), build_layout(scenario)
    floor_ids, notes = [floor.id for floor in scenario.floors], [*drawing.warnings, *drawing.notes]
    for layer in (layer for layer in drawing.layers.values() if not layer.hidden):
        keys = layer.settings.get(0, {})
        name = keys.get("floor") or floor_id
        if name not in floor_ids and keys.get("floor") and len(floor_ids) == len(drawing.layers) == 1:
            name = floor_id
        if name not in floor_ids:
            raise InputError(f"The scenario has no floor '{name}'. {suggest(name, floor_ids)}")
        index, points = floor_ids.index(name), np.round(shapely.get_coordinates(layer.shapes) * scale, 6)
        crowd = _free(keys.get("id") or layer.name, taken["crowds"])
        walkable = layout.floors[index].walkable
        shapely.prepare(walkable)
        outside = int((~shapely.intersects_xy(walkable, layout.local(points))).sum())
        if outside and not walkable.is_empty:
            if outside == len(points):
                raise InputError(_nowhere_near(points, scenario.floors[index]))
            notes.append(f"Crowd '{crowd}' has {counted(outside, 'position')} outside the walkable space. Move those.")
        marks = [
            (shapely.transform(shape, lambda xy: xy * scale), layer.settings.get(at, {}))
            for at, shape in enumerate(layer.shapes)
        ]
        for number, made in enumerate(crowds_at_points(marks, lambda xy: np.round(xy, 6).tolist(), notes)):
            data["floors"][index]["crowds"].append(made | {"id": _free(crowd, taken["crowds"]) if number else crowd})
    return parse(data), list(dict.fromkeys(notes))


def _nowhere_near(points: np.ndarray, floor: Floor) -> str:
    def span(each: np.ndarray) -> str:
        (west, south), (east, north) = each.min(axis=0), each.max(axis=0)
        return f"x = {west:.1f} to {east:.1f} and y = {south:.1f} to {north:.1f} m"

    return (
        f"None of the positions lies on the walkable space of floor '{floor.id}'. They span {span(points)}, and the "
        f"floor {span(_corners(floor))}. Check their origin, and name their unit in the header, as in 'x (mm)'."
    )


def with_first_floor(scenario: Scenario, **keys: Any) -> Scenario:
    data = to_data(scenario)
    data["floors"][0] |= keys
    return parse(data)


def with_picture(scenario: Scenario, floor_id: str, picture: Picture, width: float | None = None) -> Scenario:
    """Until it is scaled, the picture lies over the plan that is there, or where the one before it lay."""
    corners, earlier = _corners(*scenario.floors), scenario.floor(floor_id).underlay
    position, guess = (0.0, 0.0), DEFAULT_WIDTH
    if earlier:
        position, guess = earlier.position, earlier.width
    elif len(corners):
        position, guess = tuple(corners.min(axis=0).tolist()), max(1.0, float(np.ptp(corners[:, 0])))
    return with_underlay(scenario, floor_id, picture.underlay(position, guess if width is None else width))


def with_underlay(scenario: Scenario, floor_id: str, underlay: Underlay) -> Scenario:
    floors = (floor.changed(underlay=underlay) if floor.id == floor_id else floor for floor in scenario.floors)
    return scenario.changed(floors=tuple(floors))

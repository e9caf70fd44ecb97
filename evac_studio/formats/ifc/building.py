"""The storeys of a model joined by its stairs, ramps, escalators and lifts, as a scenario."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Keys, Progress, no_progress
from evac_studio.formats.ifc.levels import HEADROOM, LOWEST_CEILING, SAME_LEVEL, Level, find_levels, level_of
from evac_studio.formats.ifc.lifts import Shaft, take_shaft
from evac_studio.formats.ifc.model import Element, Failure, Model
from evac_studio.formats.ifc.sections import opened, united
from evac_studio.formats.ifc.slopes import Slope, escalator_axis, escalator_flight, footprint, ramp_slopes
from evac_studio.formats.ifc.stairs import Flight, Landing, Line, Tread, find_runs, flights_and_landings
from evac_studio.formats.ifc.storeys import FRAME, Doorway, Storey, doorway_of, draw_storey
from evac_studio.phrases import all_of, counted, first_of
from evac_studio.scenario.files import parse
from evac_studio.scenario.scenario import NEW_MODEL, Scenario
from evac_studio.space.geometry.shapes import as_polygons, strip

# An outer door is an exit if it is no further than this many metres above or below the ground floor.
_NEAR_GROUND = 1.3
# So much floor is added before a stair's end, which models often leave short of the slab.
_APRON = 0.3
# A tread this near to a floor's elevation is part of that floor.
_FLUSH = 0.08
_HIGHEST_SILL = 0.7
# An escalator's pit reaches this far below its lower floor, and its handrail as far above the upper one.
_PIT = 1.4
# A wider opening is as likely a garage's gate, or a sliding wall of glass, as a pair of doors.
_WIDEST_DOOR = 2.21


@dataclass
class Staircase:
    """Its `parts` are flights and landings by turns, from the `lower` storey up."""

    lower: Storey
    upper: Storey
    parts: list[Flight | Landing]
    kind: str = "stair"


@dataclass
class Building:
    """All that takes long to work out. `warnings` may mean that it looks safer than it is."""

    name: str
    storeys: list[Storey]
    staircases: list[Staircase] = field(default_factory=list)
    shafts: list[Shaft] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    ground: float = 0.0

    def has_exits(self, storey: Storey) -> bool:
        return abs(storey.level.elevation - self.ground) <= _NEAR_GROUND


def survey(model: Model, progress: Progress = no_progress) -> Building:
    progress("Finding the floors", 0.0)
    levels, building = find_levels(model), Building(model.name, [], failures=list(model.failures))
    doorways = _doorways_by_level(model, levels, building.failures)
    for done, level in enumerate(levels):
        progress("Drawing the storeys", 0.1 + 0.8 * done / len(levels))
        building.storeys.append(draw_storey(model, level, doorways[level]))
    progress("Finding the stairs", 0.9)
    for kind, add in (("stair", _add_stair), ("ramp", _add_ramp), ("escalator", _add_escalator), ("lift", _add_lift)):
        for element in (each for each in model.elements if each.kind == kind):
            add(building, element)
    joined = {storey for each in building.staircases for storey in (each.lower, each.upper)}
    joined.update(storey for shaft in building.shafts for storey in shaft.stops)
    # Roofs, lofts and foundations have no door, no stair and no room to stand up in.
    used = [each for each in building.storeys if _has_rooms(each.level) or each.inner or each.outer or each in joined]
    dropped = [f"'{each.level.name}'" for each in building.storeys if used and each.level.spaces and each not in used]
    building.storeys = [each for each in used or building.storeys if not each.floor.is_empty]
    if not building.storeys:
        raise InputError(f"{model.name} has no floor within walls. Export the architectural model, with its slabs.")
    building.ground = _ground(building.storeys)
    building.warnings, building.notes = list(_warnings(building)), _notes(building, model)
    if dropped:
        building.warnings.append(
            f"Took {all_of(dropped)} for a roof or a loft, with no door and no stair, and left out the rooms there."
        )
    return building


def _has_rooms(level: Level) -> bool:
    return bool(level.spaces and level.ceiling and level.ceiling > LOWEST_CEILING)


def _doorways_by_level(model: Model, levels: list[Level], failures: list[Failure]) -> dict[Level, list[Doorway]]:
    found: dict[Level, list[Doorway]] = {level: [] for level in levels}
    for door in model.of("door"):
        doorway = doorway_of(door)
        if doorway and (level := _level_under(levels, doorway)):
            found[level].append(doorway)
            if (step := doorway.bottom - level.elevation) > SAME_LEVEL:
                failures.append(Failure(f"The step of {step:.1f} m up to door '{door.name}' is ignored", door.middle))
        else:
            cause = "stands on no floor" if doorway else "is too small to walk through"
            failures.append(Failure(f"Door '{door.name}' {cause}", door.middle))
    return found


def _level_under(levels: list[Level], doorway: Doorway) -> Level | None:
    """One with floor on both its sides comes first."""
    near = (level for level in levels if -SAME_LEVEL <= doorway.bottom - level.elevation <= _HIGHEST_SILL)
    both = [level for level in near if shapely.contains_xy(level.slab, *doorway.sides().T).all()]
    nearest = min(both, key=lambda level: abs(doorway.bottom - level.elevation), default=None)
    return nearest or level_of(levels, doorway.bottom, shapely.LineString(doorway.line))


def _add_stair(building: Building, stair: Element) -> None:
    runs = find_runs(stair)
    joined = [_join(building, treads) for treads in runs]
    if not any(joined):
        cause = "does not join two floors indoors" if runs else "has no treads that can be found"
        building.failures.append(Failure(f"Stair '{stair.name}' {cause}", stair.middle))


def _join(building: Building, treads: list[Tread]) -> bool:
    riser = (treads[-1].elevation - treads[0].elevation) / (len(treads) - 1)
    lower = _storey_at(building, treads[0].elevation - riser, treads[0].shape)
    upper = _storey_at(building, treads[-1].elevation + riser / 2, treads[-1].shape)
    if not lower or not upper or lower is upper:
        return bool(lower and upper)
    treads = list(treads)
    for storey, end, sense in ((lower, 0, 1), (upper, -1, -1)):
        while treads and (treads[end].is_landing or sense * (treads[end].elevation - storey.level.elevation) < _FLUSH):
            storey.floor = united([storey.floor, treads.pop(end).shape])
    if not treads:
        return False
    parts = list(flights_and_landings(treads))
    under = united(each.shape for each in treads if each.elevation < lower.level.elevation + HEADROOM)
    _connect(building, Staircase(lower, upper, parts), Flight(treads[0].front, treads[-1].back), under)
    return True


def _connect(
    building: Building, staircase: Staircase, ends: Flight, under: BaseGeometry, apron: float = _APRON
) -> None:
    """Nobody walks `under` it."""
    lower, upper = staircase.lower, staircase.upper
    lower.floor = opened(united([lower.floor - under, strip(ends.foot, -apron, 0)]), 0.05)
    upper.floor = united([upper.floor, strip(ends.head, 0, apron)])
    building.staircases.append(staircase)


def _add_ramp(building: Building, ramp: Element) -> None:
    slopes, landings = ramp_slopes(ramp)
    for landing in landings:
        if storey := _storey_at(building, landing.elevation, landing.shape):
            storey.floor = united([storey.floor, landing.shape])
    joined = [_join_by_ramp(building, slope) for slope in slopes]
    if not (joined and all(joined)):
        cause = "does not join two floors indoors" if slopes else "has no straight slope that can be found"
        building.failures.append(Failure(f"Ramp '{ramp.name}' {cause}", ramp.middle))


def _join_by_ramp(building: Building, slope: Slope) -> bool:
    """One that stays within a storey becomes its floor."""
    ends = Flight(slope.flights[0].foot, slope.flights[-1].head)
    lower = _storey_at(building, slope.bottom, shapely.LineString(ends.foot))
    upper = _storey_at(building, slope.top, shapely.LineString(ends.head))
    if not (lower and upper):
        return False
    shapes = [footprint(part) if isinstance(part, Flight) else part.shape for part in slope.parts]
    if lower is upper:
        lower.floor = united([lower.floor, *shapes])
    else:
        _connect(building, Staircase(lower, upper, slope.parts, "ramp"), ends, united(shapes))
    return True


def _add_escalator(building: Building, escalator: Element) -> None:
    axis, width = escalator_axis(escalator)

    def storey_at(end: Line, lowest: float) -> Storey | None:
        near = (each for each in building.storeys if each.floor.dwithin(shapely.Point(end), 0.5))
        return next((each for each in near if -_FLUSH <= each.level.elevation - lowest <= _PIT + _FLUSH), None)

    lower, upper = storey_at(axis[0], escalator.bottom), storey_at(axis[1], escalator.top - _PIT)
    if not (lower and upper) or upper.level.elevation <= lower.level.elevation:
        text = f"Escalator '{escalator.name}' does not join two floors indoors"
        building.failures.append(Failure(text, escalator.middle))
        return
    flight = escalator_flight(axis, width, upper.level.elevation - lower.level.elevation)
    plate = float(np.linalg.norm(flight.foot.mean(axis=0) - axis[0]))
    _connect(building, Staircase(lower, upper, [flight], "escalator"), flight, footprint(flight), plate + _APRON)


def _add_lift(building: Building, lift: Element) -> None:
    if shaft := take_shaft(lift, building.storeys):
        building.shafts.append(shaft)
    else:
        building.failures.append(Failure(f"Lift '{lift.name}' has doors on fewer than two storeys", lift.middle))


def _storey_at(building: Building, elevation: float, tread: BaseGeometry) -> Storey | None:
    near = {each.level: each for each in building.storeys if each.floor.dwithin(tread, 0.5)}
    level = level_of(list(near), elevation, tread, 1.0)
    return near[level] if level else None


def _ground(storeys: list[Storey]) -> float:
    """The storey with outer doors that is nearest to 0, or the lowest such if the model stands at its true height."""
    elevations = [each.level.elevation for each in storeys if each.outer] or [storeys[0].level.elevation]
    nearest = min(elevations, key=abs)
    return nearest if abs(nearest) < 3.0 else elevations[0]


def _opens_under_a_roof(storey: Storey) -> int:
    """How many outer doors lead onto a porch, or into a hall whose own doors the model lacks."""
    return sum(bool(shapely.contains_xy(storey.level.cover, *each.sides().T).all()) for each in storey.outer)


def _warnings(building: Building) -> Iterator[str]:
    storeys = [each for each in building.storeys if each.outer and building.has_exits(each)]
    if not storeys:
        yield "No door leads outdoors at ground level. Draw the exits with the exit tool."
    if count := sum(map(_opens_under_a_roof, storeys)):
        yield (
            f"Beyond {counted(count, 'exit')} lie a floor and a roof, with no walls closed round them. "
            "Check that this is a porch, and no hall."
        )
    widths = (float(np.linalg.norm(door.line[1] - door.line[0])) for each in storeys for door in each.outer)
    if wide := [f"{width - FRAME:.1f} m" for width in widths if width > _WIDEST_DOOR]:
        yield (
            f"Made {counted(len(wide), 'exit')} as wide as a garage's gate: {all_of(first_of(wide, 5))}. "
            "Delete any that people cannot open, or narrow it to the part that they can."
        )


def _notes(building: Building, model: Model) -> list[str]:
    notes = [
        f"Doors are {FRAME:g} m narrower than their openings, for the frame. All stand open. Furniture is left out."
    ]
    exits = [f"'{each.level.name}'" for each in building.storeys if each.outer and building.has_exits(each)]
    others = [f"'{each.level.name}'" for each in building.storeys if each.outer and not building.has_exits(each)]
    if exits:
        notes.append(
            f"Each outer door of {all_of(exits)} became an exit. Delete those that are locked or lead nowhere."
        )
    if model.proxies:
        notes.append(
            f"Left out {counted(model.proxies, 'element')} of no stated kind (IfcBuildingElementProxy). "
            "Draw any that stands in people's way."
        )
    if others:
        notes.append(f"The outer doors of {all_of(others)} are not at ground level, and are no exits.")
    if building.shafts:
        notes.append(
            "Each lift is taken as fit for evacuation by those who have no other way. Delete those that are not, and "
            "check the capacity and speed of the rest."
        )
    if any(each.kind == "escalator" for each in building.staircases):
        notes.append("A model does not say which way an escalator runs, so each stands still. Set those that run.")
    return notes


class _Ids:
    """A model's own names for doors and stairs are those of their types, which are long and all alike."""

    def __init__(self) -> None:
        self._taken: Counter[str] = Counter()

    def __call__(self, name: str) -> str:
        self._taken[name] += 1
        return f"{name}-{self._taken[name]}"


def as_scenario(building: Building, taken: Collection[str] | None = None) -> Scenario:
    """Of the storeys with some names, or of all. It has no people yet."""
    storeys, ids = [each for each in building.storeys if taken is None or each.level.name in taken], _Ids()
    floors = {storey: _floor(storey, building.has_exits(storey), ids) for storey in storeys}
    landings, stairs = [], []
    for staircase in (each for each in building.staircases if each.lower in floors and each.upper in floors):
        name = ids(staircase.kind)
        own = [
            {"id": f"{name}-landing-{number}", "elevation": each.elevation, "height": staircase.lower.ceiling}
            | {"areas": _areas(each.shape)}
            for number, each in enumerate((part for part in staircase.parts if isinstance(part, Landing)), 1)
        ]
        keys = {"kind": staircase.kind, "speed": 0.0 if staircase.kind == "escalator" else None}
        stops = pairwise([floors[staircase.lower], *own, floors[staircase.upper]])
        flights = [part for part in staircase.parts if isinstance(part, Flight)]
        for number, (flight, (below, above)) in enumerate(zip(flights, stops, strict=True), 1):
            ends = {"from": _end(below, flight.foot), "to": _end(above, flight.head)}
            stairs.append({"id": f"{name}-flight-{number}" if own else name} | ends | keys)
        landings += own
    _mark(building.failures, floors, ids)
    lifts = list(_lifts(building, floors, ids))
    in_order = sorted([*floors.values(), *landings], key=lambda floor: floor["elevation"])
    return parse(
        {"format": 1, "name": building.name, "floors": in_order, "stairs": stairs, "lifts": lifts, "model": NEW_MODEL}
    )


def _lifts(building: Building, floors: dict[Storey, Keys], ids: _Ids) -> Iterator[Keys]:
    for shaft in building.shafts:
        if len(served := [storey for storey in shaft.stops if storey in floors]) > 1:
            discharge = min(served, key=lambda storey: abs(storey.level.elevation - building.ground))
            stops = [_end(floors[storey], shaft.stops[storey]) for storey in served]
            keys = {"id": ids("lift"), "stops": stops, "discharge": discharge.level.name, "cars": shaft.cars}
            yield keys | ({"capacity": shaft.capacity} if shaft.capacity else {})


def contents(building: Building, scenario: Scenario) -> str:
    storeys = {each.level.name for each in building.storeys} & {floor.id for floor in scenario.floors}
    doors, exits = (sum(len(getattr(floor, kind)) for floor in scenario.floors) for kind in ("doors", "exits"))
    counts = {"storey": len(storeys), "flight": len(scenario.stairs), "door": doors, "exit": exits}
    counts |= {"lift": len(scenario.lifts)} if scenario.lifts else {}
    return f"The building has {all_of([counted(count, word) for word, count in counts.items()])}."


def _end(floor: Keys, line: Line) -> Keys:
    return {"floor": floor["id"], "line": line.round(4).tolist()}


def _floor(storey: Storey, has_exits: bool, ids: _Ids) -> Keys:
    def openings(doorways: Iterable[Doorway], word: str) -> list[Keys]:
        return [{"id": ids(word)} | each.keys(storey.ceiling) for each in doorways]

    return {
        "id": storey.level.name,
        "elevation": storey.level.elevation,
        "height": storey.level.ceiling and min(storey.level.ceiling, 1000.0),
        "areas": _areas(storey.floor),
        "walls": storey.walls,
        "obstacles": [
            {"polygon": area["polygon"], "height": round(float(np.clip(height, 0.05, 20.0)), 2)}
            for shape, height in storey.obstacles
            for area in _areas(shape)
        ],
        "doors": openings(storey.inner, "door"),
        "exits": openings(storey.outer, "exit") if has_exits else [],
        "counters": [],
    }


def _areas(shape: BaseGeometry) -> list[Keys]:
    parts = as_polygons(shapely.set_precision(as_polygons(shape).simplify(0.003), 1e-3)).geoms
    return [
        {"polygon": part.exterior.coords[:-1], "holes": [ring.coords[:-1] for ring in part.interiors if _counts(ring)]}
        for part in parts
        if _counts(part.exterior)
    ]


def _counts(ring: shapely.LinearRing) -> bool:
    return bool(shapely.Polygon(ring).area > 0.002)


def _mark(failures: list[Failure], floors: dict[Storey, Keys], ids: _Ids) -> None:
    """With a counter, which the plan shows and people ignore, on the nearest floor."""
    for text, (x, y, z) in ((each.text, each.place) for each in failures if each.place and floors):
        storey = min(floors, key=lambda each: abs(each.level.elevation - z))
        if not (room := storey.floor.buffer(-0.6)).is_empty:
            x, y = shapely.shortest_line(room, shapely.Point(x, y)).coords[0]
            line = np.round([[x - 0.5, y], [x + 0.5, y]], 3).tolist()
            floors[storey]["counters"].append({"id": f"{ids('check')}: {text}", "line": line})

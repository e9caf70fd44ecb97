"""Rules that span a whole scenario: ids, references and limits."""

from collections import defaultdict
from collections.abc import Container, Iterator
from itertools import count
from typing import TypeVar

from evac_studio.errors import suggest
from evac_studio.scenario import limits
from evac_studio.scenario.building import FLOOR_KINDS, Floor, Stair
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.shapes import Named

Item = TypeVar("Item", bound=Named)
Floors = tuple[Floor, ...]
Stairs = tuple[Stair, ...]
Lifts = tuple[Lift, ...]

KINDS = {"floors": "floor", **FLOOR_KINDS, "stairs": "stair", "lifts": "lift"}


def namespace(kind: str) -> str:
    """Ids are unique within a kind, on all floors. The kinds that share crossings.csv share their ids."""
    return "lines" if kind in ("doors", "exits", "counters", "stairs") else kind


def objects(floors: Floors, stairs: Stairs, lifts: Lifts = ()) -> Iterator[tuple[str, Named]]:
    """Every floor and drawn object, with its kind."""
    return ((kind, item) for kind, items in _lists(floors, stairs, lifts) for item in items)


def _lists(floors: Floors, stairs: Stairs, lifts: Lifts) -> Iterator[tuple[str, tuple[Named, ...]]]:
    """The same list by list, which is quicker for the checks that follow every edit."""
    for floor in floors:
        yield "floors", (floor,)
        yield from ((kind, getattr(floor, kind)) for kind in FLOOR_KINDS)
    yield "stairs", stairs
    yield "lifts", lifts


def free_ids(kind: str, taken: Container[str]) -> Iterator[str]:
    """Ids such as `door-1` that are not taken."""
    return (name for number in count(1) if (name := f"{KINDS[kind]}-{number}") not in taken)


def with_unique_ids(floors: Floors, stairs: Stairs, lifts: Lifts) -> tuple[Floors, Stairs, Lifts]:
    """Refuse duplicate ids and generate the missing ones."""
    ids: dict[str, list[str]] = defaultdict(list)
    for kind, items in _lists(floors, stairs, lifts):
        ids[namespace(kind)] += [item.id for item in items]
    taken = defaultdict(set, {space: set(names) - {""} for space, names in ids.items()})
    if all(len(taken[space]) == len(names) for space, names in ids.items()):
        return floors, stairs, lifts
    _refuse_duplicates(floors, stairs, lifts)
    fresh = {kind: free_ids(kind, taken[namespace(kind)]) for kind in KINDS}

    def named(kind: str, items: tuple[Item, ...]) -> tuple[Item, ...]:
        return tuple(item if item.id else item.model_copy(update={"id": next(fresh[kind])}) for item in items)

    def with_named_objects(floor: Floor) -> Floor:
        return floor.model_copy(update={kind: named(kind, getattr(floor, kind)) for kind in FLOOR_KINDS})

    return tuple(map(with_named_objects, named("floors", floors))), named("stairs", stairs), named("lifts", lifts)


def _refuse_duplicates(floors: Floors, stairs: Stairs, lifts: Lifts) -> None:
    owners: dict[tuple[str, str], str] = {}
    for kind, item in objects(floors, stairs, lifts):
        if item.id and (owner := owners.get((namespace(kind), item.id))):
            raise ValueError(
                f"duplicate id '{item.id}': one {owner} and another {KINDS[kind]} both have it. Rename one of them."
            )
        owners[namespace(kind), item.id] = KINDS[kind]


def require_references(floors: Floors, stairs: Stairs, lifts: Lifts) -> None:
    floor_ids = [floor.id for floor in floors]
    exit_ids = [door.id for floor in floors for door in floor.exits]
    for stair in stairs:
        for key, end in zip(("from", "to"), stair.ends, strict=False):
            _require(f"stairs.{stair.id}.{key}.floor", "floor", end.floor, floor_ids)
    for lift in lifts:
        for stop in lift.stops:
            _require(f"lifts.{lift.id}.stops", "floor", stop.floor, floor_ids)
    zone_ids = [zone.id for floor in floors for zone in floor.zones]
    refuge_ids = [refuge.id for floor in floors for refuge in floor.refuges]
    for floor in floors:
        for crowd in floor.crowds:
            place = f"floors.{floor.id}.crowds.{crowd.id}"
            if crowd.exit is not None:
                _require(f"{place}.exit", "exit", crowd.exit, exit_ids)
            for known in crowd.knows or ():
                _require(f"{place}.knows", "exit", known, exit_ids)
            for visit in crowd.via:
                _require(f"{place}.via", "zone", visit.zone, zone_ids)
            if crowd.refuge is not None:
                _require(f"{place}.refuge", "refuge", crowd.refuge, refuge_ids)


def _require(place: str, kind: str, name: str, names: list[str]) -> None:
    if name not in names:
        raise ValueError(f"{place}: there is no {kind} '{name}'. {suggest(name, names)}")


def require_limits(floors: Floors, stairs: Stairs, lifts: Lifts) -> None:
    points = [point for _, items in _lists(floors, stairs, lifts) for item in items for point in item.vertices()]
    crowds = [crowd for floor in floors for crowd in floor.crowds]
    underlaid = sum(floor.line_underlay.vertex_count for floor in floors if floor.line_underlay)
    totals = (
        ("vertices", len(points) + underlaid, limits.MAX_VERTICES),
        ("people", sum(crowd.count or len(crowd.positions or ()) for crowd in crowds), limits.MAX_PEOPLE),
        ("exits", sum(len(floor.exits) for floor in floors), limits.MAX_EXITS),
        ("fires", sum(len(floor.fires) for floor in floors), limits.MAX_FIRES),
    )
    for what, total, limit in totals:
        if total > limit:
            raise ValueError(f"the scenario has {total:,} {what}; the limit is {limit:,}. Remove some or split it.")
    for index, axis in enumerate("xy"):
        values = [point[index] for point in points]
        if values and max(values) - min(values) > limits.MAX_EXTENT:
            raise ValueError(
                f"the plan's extent runs from {axis} = {min(values):g} to {max(values):g}; the limit is "
                f"{limits.MAX_EXTENT:g} m. Check that it is in metres, and remove stray objects."
            )

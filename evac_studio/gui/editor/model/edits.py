"""Adding, replacing, renaming and removing objects, with every reference to them kept right."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.outlines import KIND_OF, Item
from evac_studio.gui.editor.model.references import crowd_renamed, lift_renamed, renamed, routing_renamed, stair_renamed
from evac_studio.phrases import counted
from evac_studio.scenario.building import FLOOR_KINDS, Floor
from evac_studio.scenario.consistency import KINDS, free_ids, namespace, objects
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named

# What takes each object's place; None removes it.
Changes = Mapping[Ref, Named | None]
Flag = Literal["locked", "hidden"]


def ref_of(item: Named) -> Ref:
    return Ref(KIND_OF[type(item)], item.id)


def describe(refs: Iterable[Ref]) -> str:
    """`wall`, `3 doors` or `5 objects`, for the names of undo steps."""
    kinds = [ref.kind for ref in refs]
    word = noun(kinds[0]) if len(set(kinds)) == 1 else "object"
    return word if len(kinds) == 1 else counted(len(kinds), word)


def noun(kind: str) -> str:
    return {"floors": "storey", "areas": "floor area"}.get(kind) or KINDS[kind]


class Namer:
    """Hands out ids that a scenario does not have yet."""

    def __init__(self, scenario: Scenario) -> None:
        self._taken: dict[str, set[str]] = defaultdict(set)
        for kind, item in objects(scenario.floors, scenario.stairs, scenario.lifts):
            self._taken[namespace(kind)].add(item.id)
        self._fresh = {kind: free_ids(kind, self._taken[namespace(kind)]) for kind in KINDS}

    def named(self, item: Item) -> Item:
        """`item` with its own id if that is free, and else with the next of its series."""
        kind = KIND_OF[type(item)]
        taken = self._taken[namespace(kind)]
        name = item.id if item.id and item.id not in taken else next(self._series(kind, item.id))
        taken.add(name)
        return item.model_copy(update={"id": name})

    def _series(self, kind: str, name: str) -> Iterator[str]:
        head, _, tail = name.rpartition("-")
        stem = head if head and tail.isdecimal() else name
        if stem in ("", KINDS[kind]):
            return self._fresh[kind]
        taken = self._taken[namespace(kind)]
        if (key := f"{kind}/{stem}") not in self._fresh:
            self._fresh[key] = (free for number in range(2, 10**9) if (free := f"{stem[:180]}-{number}") not in taken)
        return self._fresh[key]


def added(scenario: Scenario, floor_id: str, items: Iterable[Named]) -> tuple[Scenario, list[Ref]]:
    namer = Namer(scenario)
    named = [namer.named(item) for item in items]
    return with_new(scenario, [(floor_id, item) for item in named]), [ref_of(item) for item in named]


def with_new(scenario: Scenario, placed: Iterable[tuple[str, Named]]) -> Scenario:
    """Add objects that have free ids, each to the floor given with it. Floors, stairs and lifts belong to none."""
    new: dict[tuple[str, str], list[Any]] = defaultdict(list)
    for floor_id, item in placed:
        kind = KIND_OF[type(item)]
        new[floor_id if kind in FLOOR_KINDS else "", kind].append(item)

    def filled(floor: Floor) -> Floor:
        longer = {kind: (*getattr(floor, kind), *new[floor.id, kind]) for kind in FLOOR_KINDS if new[floor.id, kind]}
        return floor.model_copy(update=longer) if longer else floor

    floors = tuple(map(filled, (*scenario.floors, *new["", "floors"])))
    return scenario.changed(
        floors=floors, stairs=(*scenario.stairs, *new["", "stairs"]), lifts=(*scenario.lifts, *new["", "lifts"])
    )


def replaced(scenario: Scenario, changes: Changes) -> Scenario:
    """A removed floor takes its objects and the stairs that touch it along, and lifts that are left with one stop."""
    changes = {**changes, **dict.fromkeys(_dependants(scenario, changes))}
    if any(item and not item.id.strip() for item in changes.values()):
        raise InputError("A name cannot be empty. Type one.")
    renames = {ref: item.id if item else None for ref, item in changes.items() if not item or item.id != ref.id}
    by_kind: dict[str, dict[str, Any]] = defaultdict(dict)
    for ref, item in changes.items():
        by_kind[ref.kind][ref.id] = item

    def swapped(kind: str, items: tuple[Item, ...]) -> tuple[Item, ...]:
        if not any(item.id in by_kind[kind] for item in items):
            return items
        return tuple(filter(None, (by_kind[kind].get(item.id, item) for item in items)))

    def updated(floor: Floor) -> Floor:
        lists = {kind: swapped(kind, getattr(floor, kind)) for kind in FLOOR_KINDS}
        lists["crowds"] = tuple(crowd_renamed(crowd, renames) for crowd in lists["crowds"])
        different = {kind: items for kind, items in lists.items() if items != getattr(floor, kind)}
        return floor.model_copy(update=different) if different else floor

    floors = tuple(map(updated, swapped("floors", scenario.floors)))
    if not floors:
        raise InputError("A scenario needs at least one storey. Add another before you delete this one.")
    stairs = tuple(stair_renamed(stair, renames) for stair in swapped("stairs", scenario.stairs))
    lifts = tuple(lift_renamed(lift, renames, floors) for lift in swapped("lifts", scenario.lifts))
    flags = {flag: _keys(renamed(flagged(scenario, flag), renames)) for flag in ("locked", "hidden")}
    model = routing_renamed(scenario.model, renames)
    workspace = scenario.workspace.following(renames).changed(**flags)
    return scenario.changed(floors=floors, stairs=stairs, lifts=lifts, model=model, workspace=workspace)


def _dependants(scenario: Scenario, changes: Changes) -> list[Ref]:
    gone = tuple(floor for floor in scenario.floors if changes.get(ref_of(floor), floor) is None)
    ids = {floor.id for floor in gone}
    stairs = tuple(stair for stair in scenario.stairs if any(end.floor in ids for end in stair.ends))
    lifts = tuple(lift for lift in scenario.lifts if sum(stop.floor not in ids for stop in lift.stops) < 2)
    return [Ref(kind, item.id) for kind, item in objects(gone, stairs, lifts)]


def flagged(scenario: Scenario, flag: Flag) -> set[Ref]:
    return {Ref(*key.partition("/")[::2]) for key in getattr(scenario.workspace, flag)}


def with_flag(scenario: Scenario, flag: Flag, refs: Iterable[Ref], on: bool) -> Scenario:
    marked = flagged(scenario, flag) | set(refs) if on else flagged(scenario, flag) - set(refs)
    return scenario.changed(workspace=scenario.workspace.changed(**{flag: _keys(marked)}))


def _keys(refs: Iterable[Ref]) -> tuple[str, ...]:
    return tuple(sorted(f"{kind}/{name}" for kind, name in refs))

"""Copies of objects: for the clipboard, for duplicates and for arrays."""

from collections.abc import Iterable, Sequence

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.edits import Namer, ref_of, with_new
from evac_studio.gui.editor.model.lifts import with_stops
from evac_studio.gui.editor.model.outlines import Move, moved
from evac_studio.gui.editor.model.references import places_in, stair_renamed, with_copies_mentioned
from evac_studio.scenario.base import Frozen
from evac_studio.scenario.building import FLOOR_KINDS, Floor, Stair
from evac_studio.scenario.consistency import objects
from evac_studio.scenario.landings import landings
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.limits import MAX_VERTICES
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named

_SAME_HEIGHT = 1e-3


class Clip(Frozen):
    """Some objects, on their floors. The floor that they were copied from comes first."""

    floors: tuple[Floor, ...]
    stairs: tuple[Stair, ...] = ()
    lifts: tuple[Lift, ...] = ()

    def drawn(self) -> list[Named]:
        return [item for kind, item in objects(self.floors, self.stairs, self.lifts) if kind != "floors"]


def clip(scenario: Scenario, floor_id: str, refs: Iterable[Ref]) -> Clip:
    wanted = set(refs)
    stairs = tuple(stair for stair in scenario.stairs if ref_of(stair) in wanted)
    reached = {floor_id, *(end.floor for stair in stairs for end in stair.ends)}
    floors = []
    for floor in sorted(scenario.floors, key=lambda floor: floor.id != floor_id):
        lists = {
            kind: tuple(item for item in getattr(floor, kind) if (kind, item.id) in wanted) for kind in FLOOR_KINDS
        }
        if floor.id in reached or any(lists.values()):
            floors.append(floor.model_copy(update={**lists, "underlay": None, "line_underlay": None}))
    lifts = tuple(lift for lift in scenario.lifts if ref_of(lift) in wanted)
    return Clip(floors=tuple(floors), stairs=stairs, lifts=lifts)


def pasted(scenario: Scenario, floor_id: str, source: Clip, moves: Sequence[Move]) -> tuple[Scenario, list[Ref]]:
    """One copy for each of `moves`. Stairs keep their heights above the floor pasted on, and lifts their storeys."""
    if len(moves) * sum(len(item.vertices()) for item in source.drawn()) > MAX_VERTICES:
        raise InputError(f"The copies would pass the limit of {MAX_VERTICES:,} vertices. Make fewer.")
    namer = Namer(scenario)
    floors, new_floors = _floors_for(scenario, scenario.floor(floor_id), source, namer)
    renames = {Ref("floors", old): new for old, new in floors.items()}
    lifts = [_lift_for(scenario, floor_id, lift) for lift in source.lifts]
    drawn = [(floors[floor.id], item) for floor in source.floors for _, item in list(objects((floor,), ()))[1:]]
    places = places_in(scenario)
    placed: list[tuple[str, Named]] = []
    for move in moves:
        copies = with_copies_mentioned({ref_of(item): namer.named(moved(item, move)) for _, item in drawn}, places)
        placed += zip((floor for floor, _ in drawn), copies, strict=True)
        placed += [("", namer.named(moved(lift, move))) for lift in lifts]
        placed += [("", namer.named(moved(stair_renamed(stair, renames), move))) for stair in source.stairs]
    return with_new(scenario, [("", floor) for floor in new_floors] + placed), [ref_of(item) for _, item in placed]


def _lift_for(scenario: Scenario, floor_id: str, lift: Lift) -> Lift:
    """It stops at those of its storeys that the building has, and at the one pasted on."""
    served = {floor_id, *(stop.floor for stop in lift.stops)}
    kept = [floor.id for floor in scenario.floors if floor.id in served]
    if len(kept) < 2:
        raise InputError(f"Lift '{lift.id}' stops at storeys that this building lacks. Add them, or draw a new lift.")
    return with_stops(scenario, lift, kept)


def _floors_for(scenario: Scenario, target: Floor, source: Clip, namer: Namer) -> tuple[dict[str, str], list[Floor]]:
    """The floor that each of the clip's goes to, and the landings that must be made for that."""
    rise = target.elevation - source.floors[0].elevation
    floors, new = {source.floors[0].id: target.id}, []
    between = landings(scenario)
    for floor in source.floors[1:]:
        height = round(floor.elevation + rise, 6)
        level = [each for each in scenario.floors if abs(each.elevation - height) < _SAME_HEIGHT and each is not target]
        level.sort(key=lambda each: (each.id != floor.id, (each.id in between) != bool(floor.areas)))
        if not level and not floor.areas:
            raise InputError(f"The copied stair needs a storey at {height:g} m. Add that storey first.")
        if not level:
            new.append(namer.named(Floor(id=floor.id, elevation=height)))
        floors[floor.id] = (level or new[-1:])[0].id
    return floors, new

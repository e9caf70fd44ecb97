"""Copies of objects: for the clipboard, for duplicates and for arrays."""

from collections.abc import Iterable, Sequence

from evac_studio.errors import InputError
from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.edits import Namer, ref_of, with_new
from evac_studio.gui.editor.model.outlines import Move, moved
from evac_studio.gui.editor.model.references import stair_renamed, with_known_exits_only
from evac_studio.scenario.base import Frozen
from evac_studio.scenario.building import FLOOR_KINDS, Exit, Floor, Stair
from evac_studio.scenario.consistency import objects
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.landings import landings
from evac_studio.scenario.limits import MAX_VERTICES
from evac_studio.scenario.scenario import Scenario
from evac_studio.scenario.shapes import Named

_SAME_HEIGHT = 1e-3


class Clip(Frozen):
    """Some objects, on their floors. The floor that they were copied from comes first."""

    floors: tuple[Floor, ...]
    stairs: tuple[Stair, ...] = ()

    def drawn(self) -> list[Named]:
        return [item for kind, item in objects(self.floors, self.stairs) if kind != "floors"]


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
    return Clip(floors=tuple(floors), stairs=stairs)


def pasted(scenario: Scenario, floor_id: str, source: Clip, moves: Sequence[Move]) -> tuple[Scenario, list[Ref]]:
    """One copy for each of `moves`. What spans several floors keeps its heights above the floor pasted on."""
    if len(moves) * sum(len(item.vertices()) for item in source.drawn()) > MAX_VERTICES:
        raise InputError(f"The copies would pass the limit of {MAX_VERTICES:,} vertices. Make fewer.")
    namer = Namer(scenario)
    floors, new_floors = _floors_for(scenario, scenario.floor(floor_id), source, namer)
    renames = {Ref("floors", old): new for old, new in floors.items()}
    existing_exits = {door.id: door.id for floor in scenario.floors for door in floor.exits}
    placed: list[tuple[str, Named]] = []
    for move in moves:
        exits = dict(existing_exits)
        for floor in source.floors:
            for _, item in list(objects((floor,), ()))[1:]:
                copy = namer.named(moved(item, move))
                if isinstance(copy, Exit):
                    exits[item.id] = copy.id
                placed.append(
                    (floors[floor.id], with_known_exits_only(copy, exits) if isinstance(copy, Crowd) else copy)
                )
        placed += [("", namer.named(moved(stair_renamed(stair, renames), move))) for stair in source.stairs]
    return with_new(scenario, [("", floor) for floor in new_floors] + placed), [ref_of(item) for _, item in placed]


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

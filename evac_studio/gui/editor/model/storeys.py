"""Storeys, and the landings between them. Both are floors to the scenario, but not to the user."""

from collections.abc import Iterable

from evac_studio.gui.core.document import Ref
from evac_studio.gui.editor.model.edits import Namer, ref_of, replaced, with_new
from evac_studio.gui.editor.model.lifts import door_on, with_door
from evac_studio.gui.editor.model.references import places_in, with_copies_mentioned
from evac_studio.scenario.building import Floor
from evac_studio.scenario.consistency import objects
from evac_studio.scenario.landings import landings
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.staircases import staircase

STOREY_HEIGHT = 3.0


def storeys(scenario: Scenario) -> list[Floor]:
    """From the lowest up, without landings."""
    between = landings(scenario)
    floors = [floor for floor in scenario.floors if floor.id not in between] or scenario.floors
    return sorted(floors, key=lambda floor: floor.elevation)


def title(floor: Floor) -> str:
    height = f"{floor.elevation:g} m"
    return floor.id if floor.id.endswith(f" {height}") else f"{floor.id} · {height}"


def storey_below(scenario: Scenario, floor: Floor) -> Floor | None:
    return next((each for each in reversed(storeys(scenario)) if each.elevation < floor.elevation), None)


def storey_above(scenario: Scenario, floor: Floor) -> Floor | None:
    return next((each for each in storeys(scenario) if each.elevation > floor.elevation), None)


def empty_storey(scenario: Scenario, *, below: bool = False) -> Floor:
    """A new storey above the highest or below the lowest, as tall as its neighbour."""
    levels = sorted({floor.elevation for floor in storeys(scenario)}, reverse=not below)
    height = abs(levels[0] - levels[1]) if len(levels) > 1 else STOREY_HEIGHT
    name = "basement" if below else f"level-{len(storeys(scenario))}"
    return Namer(scenario).named(Floor(id=name, elevation=round(levels[0] + (-height if below else height), 6)))


def with_landings_refitted(old: Scenario, new: Scenario) -> Scenario:
    """After storeys were raised or lowered, each landing keeps its share of the height between its two."""
    before, after = ({floor.id: floor.elevation for floor in each.floors} for each in (old, new))
    changes = {}
    for name, landing in landings(old).items():
        joined = {
            end.floor for stair in old.stairs if any(each.floor == name for each in stair.ends) for end in stair.ends
        }
        low, high = min(joined, key=before.__getitem__), max(joined, key=before.__getitem__)
        shifted = any(after.get(each, before[each]) != before[each] for each in (low, high))
        if shifted and after.get(name) == before[name] and name not in (low, high):
            share = (before[name] - before[low]) / (before[high] - before[low])
            bottom, top = (after.get(each, before[each]) for each in (low, high))
            changes[ref_of(landing)] = landing.changed(elevation=round(bottom + share * (top - bottom), 6))
    return replaced(new, changes) if changes else new


def with_storey_copied(scenario: Scenario, source: Floor) -> tuple[Scenario, str]:
    """A copy on top of the building, which the same lifts serve. Exits stay behind: they would lead into the air."""
    underlays = {"underlay": source.underlay, "line_underlay": source.line_underlay}
    floor = empty_storey(scenario).model_copy(update=underlays)
    namer = Namer(scenario)
    drawn = [item for kind, item in objects((source,), ()) if kind not in ("floors", "exits", "fires")]
    copies = with_copies_mentioned({ref_of(item): namer.named(item) for item in drawn}, places_in(scenario))
    taller = with_new(scenario, [(floor.id, item) for item in (floor, *copies)])
    lifts = (with_door(lift, floor.id, door) if (door := door_on(lift, source.id)) else lift for lift in taller.lifts)
    return taller.changed(lifts=tuple(lifts)), floor.id


def without(scenario: Scenario, refs: Iterable[Ref]) -> Scenario:
    """Delete objects or storeys, and the landings that then serve no staircase."""
    doomed = set(refs)
    between = landings(scenario)
    for stair in scenario.stairs:
        if any(Ref("floors", end.floor) in doomed for end in stair.ends):
            doomed.update(map(ref_of, staircase(scenario, stair, between)))
    for floor in between.values():
        if all(ref_of(item) in doomed for kind, item in objects((floor,), ()) if kind != "floors"):
            doomed.add(ref_of(floor))
    return replaced(scenario, dict.fromkeys(doomed))

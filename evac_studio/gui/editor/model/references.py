"""Everything in a scenario that names another object, and how it follows when that is renamed or removed."""

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import TypeVar

from evac_studio.gui.core.document import Ref
from evac_studio.scenario.building import Floor, Stair
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.lifts import Lift
from evac_studio.scenario.parts.stagewise import Branch, FixedSplit, Split
from evac_studio.scenario.scenario import Model, Scenario
from evac_studio.scenario.shapes import Named

# The new id of each object whose id changed; None if it is gone.
Renames = Mapping[Ref, str | None]
Routed = TypeVar("Routed", Model, Crowd)


def renamed(refs: Iterable[Ref], renames: Renames) -> list[Ref]:
    return [Ref(ref.kind, name) for ref in refs if (name := renames.get(ref, ref.id))]


def _names(kind: str, names: Iterable[str], renames: Renames) -> tuple[str, ...]:
    return tuple(ref.id for ref in renamed((Ref(kind, name) for name in names), renames))


def crowd_renamed(crowd: Crowd, renames: Renames) -> Crowd:
    """An errand to a zone that is gone is dropped."""
    crowd = routing_renamed(crowd, renames)
    if not any(ref in renames for ref in _mentioned(crowd)):
        return crowd
    return crowd.changed(
        exit=crowd.exit and renames.get(Ref("exits", crowd.exit), crowd.exit),
        knows=crowd.knows and _names("exits", crowd.knows, renames),
        refuge=crowd.refuge and renames.get(Ref("refuges", crowd.refuge), crowd.refuge),
        via=tuple(visit.changed(zone=name) for visit in crowd.via for name in _names("zones", [visit.zone], renames)),
    )


def _mentioned(crowd: Crowd) -> list[Ref]:
    names = {"exits": (crowd.exit, *(crowd.knows or ())), "refuges": (crowd.refuge,)}
    refs = [Ref(kind, name) for kind, each in names.items() for name in each if name]
    return refs + [Ref("zones", visit.zone) for visit in crowd.via]


def places_in(scenario: Scenario) -> set[Ref]:
    """All that a crowd may mention."""
    kinds = ("exits", "zones", "refuges")
    return {Ref(kind, item.id) for floor in scenario.floors for kind in kinds for item in getattr(floor, kind)}


def with_copies_mentioned(copies: Mapping[Ref, Named], places: Container[Ref]) -> list[Named]:
    """`copies` go by their originals. A crowd then mentions what was copied with it, or else what is in `places`."""

    def new_name(ref: Ref) -> str | None:
        return copies[ref].id if ref in copies else ref.id if ref in places else None

    return [
        crowd_renamed(item, {ref: new_name(ref) for ref in _mentioned(item)}) if isinstance(item, Crowd) else item
        for item in copies.values()
    ]


def lift_renamed(lift: Lift, renames: Renames, floors: Sequence[Floor]) -> Lift:
    """One that loses its discharge floor gets another of `floors`."""
    if not any(Ref("floors", stop.floor) in renames for stop in lift.stops):
        return lift
    stops = tuple(stop.changed(floor=name) for stop in lift.stops for name in _names("floors", [stop.floor], renames))
    served = [floor for floor in floors if any(stop.floor == floor.id for stop in stops)]
    discharge = renames.get(Ref("floors", lift.discharge), lift.discharge) or discharge_floor(served).id
    return lift.changed(stops=stops, discharge=discharge, order=_names("floors", lift.order, renames))


def discharge_floor(served: Iterable[Floor]) -> Floor:
    """The one with exits that is nearest to the ground."""
    return min(served, key=lambda floor: (not floor.exits, abs(floor.elevation)))


def stair_renamed(stair: Stair, renames: Renames) -> Stair:
    ends = {
        key: end.changed(floor=renames[Ref("floors", end.floor)])
        for key, end in zip(("start", "end"), stair.ends, strict=False)
        if Ref("floors", end.floor) in renames
    }
    return stair.changed(**ends) if ends else stair


def routing_renamed(owner: Routed, renames: Renames) -> Routed:
    routing = owner.routing
    if not (renames and isinstance(routing, FixedSplit)):
        return owner
    splits = tuple(filter(None, (_split_renamed(split, renames) for split in routing.splits)))
    return owner if splits == routing.splits else owner.changed(routing=routing.changed(splits=splits))


def _split_renamed(split: Split, renames: Renames) -> Split | None:
    floor = renames.get(Ref("floors", split.floor), split.floor)
    branches = tuple(filter(None, (_branch_renamed(branch, renames) for branch in split.branches)))
    return split.changed(floor=floor, branches=branches) if floor and any(each.share for each in branches) else None


def _branch_renamed(branch: Branch, renames: Renames) -> Branch | None:
    for kind in ("doors", "exits", "stairs"):
        if isinstance(branch.to, str) and (ref := Ref(kind, branch.to)) in renames:
            return branch.changed(to=renames[ref]) if renames[ref] else None
    return branch

"""Everything in a scenario that names another object, and how it follows when that is renamed or removed."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from evac_studio.gui.core.document import Ref
from evac_studio.scenario.building import Stair
from evac_studio.scenario.crowd import Crowd
from evac_studio.scenario.parts.stagewise import Branch, FixedSplit, Split
from evac_studio.scenario.scenario import Model

# The new id of each object whose id changed; None if it is gone.
Renames = Mapping[Ref, str | None]
Routed = TypeVar("Routed", Model, Crowd)


def renamed(refs: Iterable[Ref], renames: Renames) -> list[Ref]:
    return [Ref(ref.kind, name) for ref in refs if (name := renames.get(ref, ref.id))]


def crowd_renamed(crowd: Crowd, renames: Renames) -> Crowd:
    crowd = routing_renamed(crowd, renames)
    assigned = crowd.exit and renames.get(Ref("exits", crowd.exit), crowd.exit)
    known = crowd.knows and tuple(ref.id for ref in renamed((Ref("exits", name) for name in crowd.knows), renames))
    return crowd if (assigned, known) == (crowd.exit, crowd.knows) else crowd.changed(exit=assigned, knows=known)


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


def with_known_exits_only(crowd: Crowd, exits: dict[str, str]) -> Crowd:
    """For a crowd in new surroundings: `exits` maps the ids that it may mention to their ids there."""
    mentioned = filter(None, (crowd.exit, *(crowd.knows or ())))
    return crowd_renamed(crowd, {Ref("exits", name): exits.get(name) for name in mentioned})

"""The shares of routing `fixed_split`: whether what they name exists."""

from collections.abc import Iterator

import shapely

from evac_studio.errors import suggest
from evac_studio.scenario.parts.stagewise import FixedSplit, Split
from evac_studio.space.checks.places import spoken
from evac_studio.space.geometry.layout import Layout
from evac_studio.space.problems import Problem

_SEARCH = "Run > Find fixed shares or the command evac-studio tune"


def problems(layout: Layout) -> Iterator[Problem]:
    scenario = layout.scenario
    own = [(f"the routing of crowd '{crowd.id}'", crowd.routing) for crowd in scenario.crowds()]
    for owner, routing in [("the scenario's routing", scenario.model.routing), *own]:
        if isinstance(routing, FixedSplit):
            if not routing.splits:
                remedy = f"Add a split, or search for some with {_SEARCH}."
                yield Problem("warning", f"There are no shares in {owner}, so all take the shortest way. {remedy}")
            for number, split in enumerate(routing.splits, 1):
                for fault in _faults(layout, split):
                    yield Problem("error", f"Split {number} of {owner} {fault} Correct it, or use {_SEARCH}.")


def _faults(layout: Layout, split: Split) -> Iterator[str]:
    scenario = layout.scenario
    floors = [floor.id for floor in scenario.floors]
    if split.floor not in floors:
        yield f"is on floor '{split.floor}', which does not exist. {suggest(split.floor, floors)}"
        return
    walkable = layout.floors[floors.index(split.floor)].walkable
    ways = [way.id for floor in scenario.floors for way in (*floor.exits, *floor.doors)]
    ways += [flight.stair.id for flight in layout.flights]
    if not shapely.contains_xy(walkable, *layout.local(split.at)):
        yield f"is at {spoken(split.at)}, where floor '{split.floor}' cannot be walked on."
    for goal in (branch.to for branch in split.branches):
        if isinstance(goal, str):
            if goal not in ways:
                yield f"has a branch to '{goal}', which is no door, exit or stair between floors. {suggest(goal, ways)}"
        elif not shapely.dwithin(walkable, shapely.Point(layout.local(goal)), 0.5):
            yield f"has a branch to {spoken(goal)}, where floor '{split.floor}' cannot be walked on."

"""A small building of some storeys, to put lifts, refuges and people in."""

from evac_studio.scenario.overrides import with_values
from evac_studio.space.checks import find_problems
from evac_studio.studies.sketches import box, floor, lift, scenario, stair

ROUTINGS = ("nearest", "jam_aware", "stagewise", "perspective", "fixed_split")
DOOR = [[6, 8], [7.2, 8]]


def storeys(*crowds, count=2, stairs=True, lifts=None, ground=None, top=None, **model):
    """The crowds are on the top storey. A stair winds down in the west, and the exit is in the east."""
    names = [f"level-{level}" for level in range(count)]
    floors = [floor(box(0, 0, 14, 8), id=name, elevation=3.5 * level) for level, name in enumerate(names)]
    floors[0] |= {"exits": [{"id": "out", "line": [[14, 3], [14, 5]]}]} | (ground or {})
    floors[-1] |= {"crowds": list(crowds)} | (top or {})
    flights = [
        stair(
            f"stair-{level}",
            names[level],
            [[x, head], [x + 1.2, head]],
            names[level - 1],
            [[x, 8 - head], [x + 1.2, 8 - head]],
        )
        for level in range(1, count if stairs else 0)
        for x, head in [(0, 1.5) if level % 2 else (1.4, 6.5)]
    ]
    banks = [] if lifts is None else [lift("lift", names, DOOR, **lifts)]
    return scenario(*floors, stairs=flights, lifts=banks, **{"max_time": 1500} | model)


def people(count, name="people", **keys):
    return {"id": name, "polygon": box(4, 0, 14, 6), "count": count, **keys}


def messages(plan):
    """Of the building and its people, whatever the routing."""
    return [problem.message for problem in find_problems(with_values(plan, [("model.routing.type", "nearest")]))]

"""The plans that the speed benchmarks run."""

import math

from evac_studio.studies.sketches import box, floor, scenario


def hall(people, movement=None, density=1.0, **keys):
    """A square hall, evenly filled, with a 2 m exit in every 10 m of two opposite walls."""
    side = math.sqrt(people / density)
    count = max(1, round(side / 10))
    middles = [(index + 0.5) * side / count for index in range(count)]
    exits = {f"{x:.0f}-{y:.0f}": [[x, y - 1], [x, y + 1]] for x in (0, side) for y in middles}
    outline = box(0, 0, side, side)
    return scenario(
        floor(outline, exits=exits, crowds=[{"polygon": outline, "count": people}]), movement=movement, **keys
    )


def many_rooms(people):
    """Two corridors between four rows of eight rooms, with an exit at each end of each."""
    rooms = [(x, y) for x in range(0, 48, 6) for y in (0, 9, 15.5, 24.5)]
    fronts = {0: 6.5, 9: 9, 15.5: 22, 24.5: 24.5}
    plan = floor(
        box(0, 0, 48, 31),
        walls=[[[0, y], [48, y]] for y in (6.5, 9, 15.5, 22, 24.5)] + [[[x, y], [x, y + 6.5]] for x, y in rooms if x],
        doors={f"door-{x}-{y}": [[x + 2.4, fronts[y]], [x + 3.6, fronts[y]]] for x, y in rooms}
        | {"between": [[20, 15.5], [21, 15.5]]},
        exits={f"exit-{x}-{y}": [[x, y - 1], [x, y + 1]] for x in (0, 48) for y in (7.75, 23.25)},
        crowds=[{"polygon": box(0, 0, 48, 31), "count": people}],
    )
    return scenario(plan, max_time=400)


def sparse_site(people):
    """700 x 700 m of which an eighth is walkable: a grid of streets 12 m wide."""
    streets = [0, 229, 459, 688]
    plan = floor(
        box(0, 0, 700, 12),
        exits={"west": [[0, 1], [0, 11]], "east": [[700, 689], [700, 699]]},
        crowds=[{"polygon": box(0, 0, 700, 700), "count": people}],
    )
    plan["areas"] = [
        {"polygon": shape} for at in streets for shape in (box(0, at, 700, at + 12), box(at, 0, at + 12, 700))
    ]
    return scenario(plan)


def hall_of_assigned_exits(routing, exits=200, people=2000):
    """320 x 200 m. Each crowd is spread over the whole hall, and sent to an exit of its own."""
    outline, pitch = box(0, 0, 320, 200), 640 / exits
    lines = [[[(n + 0.5) * pitch + side, y] for side in (-0.6, 0.6)] for y in (0, 200) for n in range(exits // 2)]
    named = {f"exit-{index}": line for index, line in enumerate(lines)}
    crowds = [{"polygon": outline, "count": people // exits, "exit": name} for name in named]
    return scenario(floor(outline, exits=named, crowds=crowds), routing=routing)

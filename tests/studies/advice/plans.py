"""Plans whose best change is known by hand. In door mode `design` a door passes 1.3 persons/s a metre, less 0.3 m."""

from evac_studio.studies import sketches
from evac_studio.studies.sketches import box, floor


def built(*floors, locked=(), no_exit=(), turned=0.0, mirrored=False, stairs=(), **model):
    def placed(data):
        return (
            sketches.moved(sketches.mirrored(list(data)) if mirrored else list(data), turned, 40, -7)
            if turned or mirrored
            else data
        )

    scenario = sketches.scenario(*placed(floors), stairs=placed(stairs), door_mode="design", **model)
    places = placed([{"floor": "ground", "polygon": ring} for ring in no_exit])
    return scenario.changed(workspace={"locked": locked, "no_exit": places})


def crowd(name, ring, count, **rest):
    return {"id": name, "polygon": ring, "count": count, "speed": 1.25, **rest}


def wall(name, *points):
    return {"id": name, "points": points}


def one_door(count, **options):
    """The one exit is 0.8 m wide. No other exit may be made."""
    ground = floor(box(0, 0, 6, 6), id="ground", exits={"out": [[6, 2.6], [6, 3.4]]})
    barred = [box(-1, -1, 5.9, 7), box(5, -1, 7, 1.4), box(5, 4.6, 7, 7)]
    return built(ground | {"crowds": [crowd("guests", box(2, 0, 6, 6), count)]}, **{"no_exit": barred} | options)


def two_in_a_row(**options):
    """A door and then an exit, each of 0.8 m: widening either alone gains nothing. Nothing new fits in the walls."""
    ground = floor(
        box(0, 0, 12, 3),
        id="ground",
        walls=[wall("partition", [8, 0], [8, 3])],
        doors={"inner": [[8, 1.1], [8, 1.9]]},
        exits={"outer": [[12, 1.1], [12, 1.9]]},
        crowds=[crowd("guests", box(4, 0, 7.8, 3), 16)],
    )
    return built(ground, no_exit=[box(-1, -1, 11.9, 4)], **options)


def unused_exit(**options):
    """Both rooms are nearer to the west exit. The building itself is locked."""
    ground = floor(
        box(0, 0, 16, 7),
        id="ground",
        walls=[wall("corridor", [0, 2], [16, 2]), wall("between", [4, 2], [4, 7]), wall("end", [8, 2], [8, 7])],
        doors={"a": [[1, 2], [2.6, 2]], "b": [[5, 2], [6.6, 2]], "c": [[9, 2], [10, 2]]},
        exits={"west": [[0, 0.6], [0, 1.4]], "east": [[16, 0.6], [16, 1.4]]},
        crowds=[crowd("room-a", box(0, 2.2, 3.8, 7), 14), crowd("room-b", box(4.2, 2.2, 7.8, 7), 6)],
    )
    ground["areas"][0]["id"] = "slab"
    return built(ground, locked=["areas/slab", "walls/corridor", "walls/between", "walls/end"], **options)


def long_walk(**options):
    """Four people walk 15 m to a wide exit, and never wait. Only a nearer exit helps."""
    ground = floor(box(0, 0, 18, 4), id="ground", exits={"far": [[18, 1], [18, 3]]})
    return built(ground | {"crowds": [crowd("few", box(1, 0.5, 5, 3.5), 4)]}, **options)


def detour(barrier, **options):
    """The exit is 6 m from the people, and 15 m round a wall or a long counter."""
    ground = floor(box(0, 0, 11, 8), id="ground", exits={"out": [[0, 5.5], [0, 7.5]]})
    ground["walls"] = [wall("screen", [0, 4], [8, 4])] * (barrier == "wall")
    ground["obstacles"] = [{"id": "counter", "polygon": box(0, 3.7, 8, 4.3)}] * (barrier == "obstacle")
    ground["crowds"] = [crowd("few", box(1, 0.5, 4, 3), 4)]
    return built(ground, no_exit=[box(-1, -1, 19, 9)], **options)


def narrow_stair(**options):
    """A flight of 0.9 m passes 0.6 persons/s, and one of 1.5 m twice that. One of its sides is against a wall."""
    upper = floor(box(0, 0, 6, 6), id="upper", elevation=3, crowds=[crowd("guests", box(0, 0, 5, 6), 24)])
    ground = floor(box(0, 0, 15, 6), id="ground", exits={"out": [[15, 0.5], [15, 3.5]]})
    ground["walls"] = [wall("south", [0, 0], [15, 0])]
    flight = sketches.stair("flight", "upper", [[6, 0.1], [6, 1]], "ground", [[11, 0.1], [11, 1]])
    return built(ground, upper, stairs=[flight], no_exit=[box(-1, -1, 16, 7)], **options)


def smoky(**options):
    """A store burns with its door open to the hall, whose detector is at the far end. People wait for the alarm."""
    ground = floor(
        box(0, 0, 15, 4),
        id="ground",
        height=2.6,
        walls=[wall("store-wall", [3, 0], [3, 4])],
        doors={"store": [[3, 1.5], [3, 2.5]]},
        exits={"out": [[15, 1], [15, 3]]},
        fires=[{"position": [1, 1], "spread_speed": 0, "growth": "fast", "peak": 300}],
        sensors=[{"id": "hall", "position": [14, 2], "height": 2.55, "alarm": "smoke"}],
        crowds=[crowd("guests", box(8, 0.5, 12, 3.5), 5, delay=5)],
    )
    return built(ground, smoke={"type": "zones"}, max_time=90, no_exit=[box(-1, -1, 16, 5)], **options)


def fire_among_the_cooks():
    """Two cooks are slow to leave the burning kitchen. The guests have 16 s more to spare, and a guard leaves last."""
    ground = floor(
        box(0, 0, 16, 4),
        id="ground",
        height=2.6,
        walls=[wall("kitchen-wall", [6, 0], [6, 4])],
        doors={"kitchen": [[6, 1.5], [6, 2.5]]},
        exits={"out": [[16, 1], [16, 3]]},
        fires=[{"position": [0.5, 0.5], "spread_speed": 0, "growth": "fast", "peak": 300}],
        crowds=[crowd("cooks", box(4, 2, 5.5, 4), 2, delay=25), crowd("guests", box(12, 0, 15, 4), 8, delay=48)],
    )
    lodge = floor(box(20, 0, 23, 3), id="lodge", exits={"gate": [[23, 1], [23, 2]]})
    lodge["crowds"] = [crowd("guard", box(20, 0, 22, 3), 1, delay=140)]
    return built(ground, lodge, smoke={"type": "zones"}, max_time=150, alarm_distance=0.5)


def sealed_room(**options):
    """Three of five people are behind a wall without a door."""
    ground = floor(
        box(0, 0, 10, 4), id="ground", walls=[wall("blind", [4, 0], [4, 4])], exits={"out": [[10, 1], [10, 3]]}
    )
    ground["crowds"] = [crowd("shut-in", box(0, 0, 3, 4), 3), crowd("free", box(8, 1, 9.5, 3), 2)]
    return built(ground, no_exit=[box(-1, -1, 11, 5)], **options)

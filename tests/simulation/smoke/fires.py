"""Small burning plans, and the zone model without the rest of the engine."""

import numpy as np

from evac_studio.simulation.engine import Simulation
from tests.plans import box, floor, scenario

ZONES = {"type": "zones"}


def burner(x, y, kilowatts=None, **more):
    steady = {} if kilowatts is None else {"heat_release": [[0, kilowatts]]}
    return {"id": "fire", "position": [x, y], "spread_speed": 0, **steady, **more}


def unpeopled(*floors, seconds=120, **more):
    plan = scenario(*floors, max_time=seconds, smoke=ZONES, **more)
    return plan.changed(run=plan.run.changed(min_time=seconds))


def room_and_corridor(door=None, *, fire=None, length=30, **more):
    """A room of 5 by 5 m burns at the west end of a corridor, which has an exit at each end."""
    outline = [[0, 0], [length, 0], [length, 2], [5, 2], [5, 7], [0, 7]]
    sensors = {"room": [4, 6], "near": [4, 1], "far": [length - 2, 1]}
    keys = {
        "height": 2.6,
        "walls": [[[0, 2], [5, 2]]],
        "doors": {"door": {"line": [[2, 2], [3, 2]], **(door or {})}},
        "exits": {"west": [[0, 0.5], [0, 1.5]], "east": [[length, 0.5], [length, 1.5]]},
        "fires": [fire or burner(2.5, 5, 300)],
        "sensors": [{"id": name, "position": place} for name, place in sensors.items()],
    }
    return floor(outline, **keys | more)


def cell(side=4, **more):
    return floor(box(0, 0, side, side), **{"height": 2.5, "sensors": [{"id": "room", "position": [0.5, 0.5]}]} | more)


class Burnt:
    """A finished run."""

    def __init__(self, plan):
        self.simulation = Simulation(plan, threads=1)
        self.record = self.simulation.run()
        self.notes, self.rooms = self.record.notes, self.record.tables["rooms"]

    def series(self, sensor, key):
        table = self.record.tables["sensors"]
        return table[key][table["sensor"] == sensor]

    def smoky_at(self, sensor, extinction=0.3):
        seconds = np.flatnonzero(self.series(sensor, "extinction") >= extinction)
        return seconds[0] if seconds.size else np.inf

    def warns_of(self, words):
        return any(words in warning for warning in self.record.warnings)

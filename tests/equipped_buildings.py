"""The awkward buildings with all else that a building may have, and what must hold in each of them."""

import numpy as np

from evac_studio.simulation.engine import Simulation
from evac_studio.simulation.frames import OUTCOMES, State
from evac_studio.studies.sketches import box, lift
from tests.random_buildings import Draughtsman, as_scenario


def equipped_building(seed):
    return _Outfitter(np.random.default_rng([seed, 1])).building() | {"seed": seed}


def equipped_fault(plan, **model):
    """As `fault_of`. Where nothing shuts, whoever is confined has been warned of, by `check` or by the run."""
    simulation = Simulation(as_scenario(plan, **model), threads=1)
    world, topology = simulation.world, simulation.world.terrain.topology
    floors, starts = world.people.surface.copy(), world.people.position.copy()
    while not simulation.finished:
        expected = world.people.state == State.EXPECTED
        simulation.advance()
        starts[expected] = world.people.position[expected]
    record = simulation.run()
    if record.status != "complete":
        blocked = State.EXPECTED in world.people.state and State.MOVING not in world.people.state
        return None if blocked and any("no room for them" in each for each in record.warnings) else "stuck"
    leavers = record.crossings.person[record.crossings.line < topology.way_out_count]
    if record.outcomes["remaining"] or sorted(leavers) != np.flatnonzero(record.exit >= 0).tolist():
        return "lost from the count"
    if any(each.closes_at or getattr(each, "closes_after", None) for each in topology.controls.values()):
        return None
    for person, outcome in enumerate(np.array(OUTCOMES)[record.outcome]):
        crowd = world.roster.crowds[world.roster.crowd[person]]
        reach = topology.reachability(float(world.people.least_gap[person]), crowd.steps, crowd.lift_places)
        has_way = reach.has_way_out(topology.faces_at(floors[person], starts[person, None]))[0]
        if outcome == "evacuated" and not has_way:
            return "out with no way out"
        signs = ("was full", "…") if not has_way else ()
        named = (each for each in record.warnings if "confined" in each or "had to be left" in each)
        is_warned = any(f"'{crowd.id}'" in each for each in named) and (crowd.helpers_needed or not has_way)
        is_warned |= any(sign in each for each in record.warnings for sign in (*signs, "passed inward"))
        is_warned |= bool(crowd.via or crowd.refuge) and any("then found no way" in each for each in record.warnings)
        if outcome == "confined" and not is_warned:
            return "confined with a way out" if has_way else "confined without a warning"
    return None


class _Outfitter(Draughtsman):
    def _span(self, low, high):
        """More of the doors are wide enough for a bed."""
        if self._chance(0.4):
            return super()._span(low, high)
        width = self._pick((0.8, 1.0, 1.1, 1.4))
        start = self._between(low + 0.2, high - 0.2 - width)
        return start, start + width

    def _equip(self, storeys, stairs):
        shuts = self._chance(0.25)
        for flight in stairs:
            flight |= self._pick(({}, {}, {"kind": "ramp"}, {"one_way": "down"}, {"max_flow": 0.4}, self._escalator()))
            flight |= {self._pick(("opens_at", "closes_at")): 20} if shuts and self._chance(0.3) else {}
        for door in (door for storey in storeys for door in storey["doors"]):
            (x0, y0), (x1, y1) = door["line"]
            way = self._pick((1, -1))
            door |= {"one_way": [way * (y1 - y0), way * (x0 - x1)]} if self._chance(0.06) else {}
            door |= {"closes_after": self._pick((1, 3, 8))} if shuts and self._chance(0.2) else {}
        zones = [self._area(storey, "zones", speed_factor=self._pick((1, 0.4))) for storey in storeys]
        refuges = [
            self._area(each, "refuges", capacity=self._pick((None, 1, 5))) for each in storeys if self._chance(0.5)
        ]
        for storey in storeys:
            storey["alarm_time"] = self._pick((0, 0, 10))
            self._more_crowds(storey)
            for crowd in storey["crowds"]:
                self._errands(crowd, zones, refuges)
        names = [storey["id"] for storey in storeys]
        return {"lifts": [self._lift(names) for _ in range(self._pick((0, 1, 1, 2)) * (len(names) > 1))]}

    def _escalator(self):
        return {"kind": "escalator", "speed": self._pick((0.5, 0.5, 0, -0.5)), "walk_share": self._pick((0, 0.5))}

    def _area(self, storey, kind, **keys):
        x, y = self._between(-0.5, self._xs[-1] - 2), self._between(-0.5, self._ys[-1] - 2)
        return self._add(storey, kind, polygon=box(x, y, x + self._between(1, 5), y + self._between(1, 5)), **keys)[
            "id"
        ]

    def _lift(self, floors):
        x, y = self._between(0.3, self._xs[-1] - 1.5), self._pick((self._ys[-1], self._ys[-1], self._ys[1]))
        keys = {"cars": self._pick((1, 2)), "capacity": self._pick((4, 8, 13, 21)), "speed": 2.0, "door_time": 3.0}
        return lift(f"lift-{next(self._ids)}", floors, [[x, y], [x + self._pick((0.8, 1.2)), y]], **keys)

    def _more_crowds(self, storey):
        everywhere = box(0, 0, self._xs[-1], self._ys[-1])
        for keys in (
            {"mobility": "wheelchair"},
            {"mobility": "wheelchair", "helpers": self._pick((1, 2)), "preparation": 3},
            {"mobility": "bed", "preparation": 3},
            {"helpers": 1, "preparation": 0},
            {"role": "helper"},
            {"role": "helper"},
        ):
            if self._chance(0.35):
                self._add(storey, "crowds", polygon=everywhere, count=self._pick((1, 2)), **keys)

    def _errands(self, crowd, zones, refuges):
        if self._chance(0.2):
            crowd["arrival"] = {"rate": self._pick((0.5, 5)), "from": self._pick((0, 15))}
        if self._chance(0.2):
            crowd["via"] = [{"zone": self._pick(zones), "wait": self._pick((0, 8))} for _ in range(self._pick((1, 2)))]
        if refuges and self._chance(0.1):
            crowd["refuge"] = self._pick(refuges)
        if self._chance(0.4):
            crowd |= {"lift_share": self._pick((0.3, 1)), "lift_patience": self._pick((10, 300))}

"""Lifts that nobody can board, or that lead nowhere."""

from collections.abc import Iterator

from evac_studio.space.bodies import LEAST_GAP
from evac_studio.space.checks.places import about, narrowness, spoken
from evac_studio.space.problems import Problem
from evac_studio.space.topology.passages import Ends
from evac_studio.space.topology.topology import Topology


def problems(topology: Topology) -> Iterator[Problem]:
    scenario = topology.layout.scenario
    for lift, lobbies in zip(scenario.lifts, topology.lobbies, strict=True):
        for stop, lobby in zip(lift.stops, lobbies, strict=True):
            name = f"The door of lift '{lift.id}' on floor '{stop.floor}'"
            if lobby.spot is None:
                message = f"{name} has no floor before it. Move it onto a wall or the outline, or remove that stop."
                yield about("error", message, stop.floor, "lifts", lift, stop.line)
                continue
            if lobby.is_free_standing:
                fault = (
                    f"has floor on both sides, and people will wait at {spoken(lobby.spot + topology.layout.origin)}. "
                    "To settle the side, draw the shaft behind it as an obstacle."
                )
            elif narrow := narrowness(lobby.width):
                fault = f"is {lobby.width:.2f} m wide, {narrow}"
            elif stop.floor == lift.discharge and not _leads_out(topology, lobby.floor, lobby.spot):
                fault = "leads to no way out, so nobody will take this lift. Choose another discharge floor."
            else:
                continue
            yield about("warning", f"{name} {fault}", stop.floor, "lifts", lift, stop.line)
    for floor in () if scenario.lifts else scenario.floors:
        for crowd in (crowd for crowd in floor.crowds if crowd.lift_share):
            message = f"Crowd '{crowd.id}' has a lift share, and the plan no lift. Add one, or set 'lift_share' to 0."
            yield about("warning", message, floor.id, "crowds", crowd)


def _leads_out(topology: Topology, floor: int, spot: Ends) -> bool:
    return bool(topology.reachability(LEAST_GAP).has_way_out(topology.faces_at(floor, spot[None]))[0])

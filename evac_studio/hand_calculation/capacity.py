"""People against capacity, for each door, stair and exit."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np

from evac_studio.hand_calculation.queues import Evacuation
from evac_studio.scenario.building import Exit, Opening, Stair
from evac_studio.scenario.egress_limits import EgressLimits

Kind = Literal["exit", "door", "stair"]
# Drawings are not exact, so a width may fall this many metres short of a limit.
_ROUNDING = 0.0005


@dataclass(frozen=True)
class Load:
    """`flow` is the SFPE capacity in persons/s, and `allowed` the people that the user's limits allow.

    `judged` are those who count against that: all, or on a stair those of the storey that sends most.
    """

    id: str
    kind: Kind
    floor: int
    place: tuple[float, float]
    width: float
    flow: float
    people: int
    judged: int
    allowed: int | None

    @property
    def is_over(self) -> bool:
        return self.allowed is not None and self.judged > self.allowed

    @property
    def seconds(self) -> float:
        """That its people need to pass."""
        return self.people / self.flow if self.people else 0.0


def loads(evacuation: Evacuation, limits: EgressLimits) -> dict[str, Load]:
    """By id, of all that lie on a passage. A stair has the figures of its busier end."""
    network, gates = evacuation.network, evacuation.gates
    gate_of = np.zeros(len(network.crossings), dtype=np.intp)
    gate_of[network.crossing] = gates.of_node
    sites: dict[tuple[str, int, str], tuple[Opening | Stair, list[int]]] = {}
    for index, crossing in enumerate(network.crossings):
        for each in crossing.objects:
            sites.setdefault((each.id, crossing.floor, crossing.portal.passage.kind), (each, []))[1].append(index)
    found: dict[str, Load] = {}
    for drawn, own in sites.values():
        if isinstance(drawn, Stair) and drawn.end is None:
            continue
        load = _load(evacuation, drawn, own, gate_of[own].tolist(), limits)
        found[drawn.id] = max(found.get(drawn.id, load), load, key=lambda each: (each.seconds, -each.flow))
    return found


def _load(
    evacuation: Evacuation, drawn: Opening | Stair, own: list[int], gates: list[int], limits: EgressLimits
) -> Load:
    first = evacuation.network.crossings[own[0]]
    topology = evacuation.network.storeys[first.floor].topology
    width = topology.lines[topology.line_index[drawn.id]].width
    people = round(evacuation.passed[own].sum())
    lengths: Counter[int] = Counter()
    for index, gate in zip(own, gates, strict=True):
        if (crossing := evacuation.network.crossings[index]) in evacuation.gates.all[gate].crossings:
            lengths[gate] += crossing.portal.length  # type: ignore[assignment]
    shares = ((evacuation.gates.all[gate], length) for gate, length in lengths.items())
    flow = sum(gate.flow * length / sum(each.portal.length for each in gate.crossings) for gate, length in shares)
    x, y = first.portal.points.mean(axis=0).tolist()
    if isinstance(drawn, Stair):
        judged = round(sum(evacuation.queues[gate].most_of_a_floor for gate in lengths if gate in evacuation.queues))
        allowed = _allowed(width, limits.least_stair_width, limits.stair_width_each, ())
        return Load(drawn.id, "stair", first.floor, (x, y), width, flow, people, min(judged, people), allowed)
    allowed = _allowed(width, limits.least_door_width, limits.door_width_each, limits.door_steps or ())
    kind: Kind = "exit" if isinstance(drawn, Exit) else "door"
    return Load(drawn.id, kind, first.floor, (x, y), width, flow, people, people, allowed)


def _allowed(width: float, least: float | None, each: float | None, steps: tuple[tuple[float, int], ...]) -> int | None:
    width += _ROUNDING
    if width < (least or 0.0):
        return 0
    by_steps = max((people for start, people in steps if width >= start), default=0)
    if each is None or (steps and width < steps[-1][0]):
        return by_steps if steps else None
    return max(by_steps, math.floor(1000 * width / each))


def exit_openings(evacuation: Evacuation) -> list[tuple[float, frozenset[str]]]:
    """The open exits with their widths, the widest first. Leaves side by side are one exit, and are lost together."""
    groups: list[set[str]] = []
    widths: dict[str, float] = {}
    people: Counter[str] = Counter()
    for number, gate in enumerate(evacuation.gates.all):
        if ids := {name for crossing in gate.crossings for name in crossing.exits}:
            topology = evacuation.network.storeys[gate.crossings[0].floor].topology
            widths |= {name: topology.lines[topology.line_index[name]].width for name in ids}
            people[min(ids)] += round(evacuation.queues[number].people) if number in evacuation.queues else 0
            groups = [*(each for each in groups if not each & ids), ids.union(*(each for each in groups if each & ids))]
    found = [(round(sum(widths[name] for name in ids), 3), frozenset(ids)) for ids in groups]
    # Of equally wide exits, the busiest is the worse loss.
    return sorted(found, key=lambda each: (-each[0], -sum(people[name] for name in each[1]), sorted(each[1])))

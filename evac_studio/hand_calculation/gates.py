"""The places where people queue, with their capacities, for some doors and stairs being shut."""

import math
from collections import Counter
from collections.abc import Collection, Hashable
from dataclasses import dataclass, field

import numpy as np

from evac_studio.hand_calculation.network import Crossing, Network
from evac_studio.hand_calculation.room_walks import Floats
from evac_studio.scenario.building import Opening, Stair
from evac_studio.space.bodies import LEAST_GAP, walking_gap
from evac_studio.space.design_flows import design_flow

# In metres of detour. Nobody edges sideways or waits at a shut door while there is another way, as in a run.
SQUEEZE_TOLL, _WAITING_TOLL, _ANY_TOLL = 100.0, 10_000.0, 1e-3
# A gap that is narrower than this is taken only to save some metres, since it passes few people.
_COMFORTABLE, _TIGHT_TOLL = 0.8, 10.0
_USUAL_GAP = float(walking_gap(0.2))


@dataclass(eq=False)
class Gate:
    """One passage, or all undrawn gaps between the same two rooms. `flow` is its capacity in persons/s."""

    crossings: list[Crossing] = field(default_factory=list)
    flow: float = 0.0
    width: float = 0.0
    opens_at: float = 0.0

    @property
    def objects(self) -> list[Opening | Stair]:
        return list({each.id: each for crossing in self.crossings for each in crossing.objects}.values())


class Gates:
    """`of_node` is each node's gate, and `toll` what passing it costs a route: infinite where nobody may."""

    def __init__(self, network: Network, shut: Collection[str]) -> None:
        self._network, self._shut = network, shut
        self._flight_flows = dict(
            zip(
                (each.stair.id for each in network.flights),
                network.room_flow[len(network.rooms) :].tolist(),
                strict=True,
            )
        )
        self._lengths: Counter[Hashable] = Counter()
        for crossing in network.crossings:
            for each in crossing.objects:
                self._lengths[_site(crossing, each)] += crossing.portal.length  # type: ignore[assignment]
        found: dict[Hashable, int] = {}
        numbers = [found.setdefault(self._key(crossing), len(found)) for crossing in network.crossings]
        self.all = [Gate() for _ in found]
        tolls = np.full((len(numbers), 2), np.inf)
        for row, (number, crossing) in enumerate(zip(numbers, network.crossings, strict=True)):
            if (width := self._clear_width(crossing)) >= LEAST_GAP:
                self.all[number].crossings.append(crossing)
                tolls[row] = _tolls(crossing, width)
        for gate in self.all:
            self._size(gate)
        self.of_node = np.array(numbers, dtype=np.intp)[network.crossing]
        self.toll: Floats = tolls[network.crossing, network.side]

    def _is_open(self, each: Opening | Stair) -> bool:
        if isinstance(each, Stair) and each.end is None:
            return False
        return each.id not in self._shut and (each.is_open(0.0) or each.is_open(each.opens_at or 0.0))

    def _runs(self, crossing: Crossing) -> list[range]:
        """The open stretches of its passage."""
        passage, topology = crossing.portal.passage, self._network.storeys[crossing.floor].topology
        if self._has_one_way_leaf(crossing):
            return [range(crossing.portal.place, crossing.portal.place + 1)]
        is_open = dict.fromkeys(passage.lines, True)
        is_open |= {line: self._is_open(topology.openings[line]) for line in passage.lines & topology.openings.keys()}
        return list(passage.open_runs(is_open))

    def _has_one_way_leaf(self, crossing: Crossing) -> bool:
        """Each leaf then stands alone, since its neighbour may lead the other way."""
        topology = self._network.storeys[crossing.floor].topology
        return any(line in topology.openings for line in topology.one_way & crossing.portal.passage.lines)

    def _key(self, crossing: Crossing) -> Hashable:
        portal = crossing.portal
        if portal.passage.kind == "gap":
            return crossing.floor, frozenset(portal.rooms)
        return crossing.floor, portal.passage, self._has_one_way_leaf(crossing) and portal.place

    def _clear_width(self, crossing: Crossing) -> float:
        passage, place = crossing.portal.passage, crossing.portal.place
        if not all(map(self._is_open, crossing.objects)):
            return 0.0
        if len(passage.stretches) == 1:
            return crossing.portal.width
        runs = (run for run in self._runs(crossing) if place in run)
        return sum(passage.width_of(passage.stretches[run.start : run.stop]) for run in runs)

    def _size(self, gate: Gate) -> None:
        if not gate.crossings:
            return
        first = gate.crossings[0]
        if (passage := first.portal.passage).kind == "gap":
            widths = [each.portal.share * each.portal.width for each in gate.crossings]
        elif len(passage.stretches) == 1:
            widths = [first.portal.width]
        else:
            widths = [passage.width_of(passage.stretches[run.start : run.stop]) for run in self._runs(first)]
        gate.width = sum(widths)
        gate.flow = min(sum(map(design_flow, widths)), sum(map(self._cap, gate.crossings)))
        gate.opens_at = max(map(_opening_time, gate.objects), default=0.0)

    def _cap(self, crossing: Crossing) -> float:
        """What the doors and stairs on it allow. One that lies on several passages is shared out by length."""
        caps = (
            min(each.max_flow or math.inf, self._flight_flows.get(each.id, math.inf))
            * crossing.portal.length
            / self._lengths[_site(crossing, each)]
            for each in crossing.objects
        )
        return min(caps, default=math.inf)


def _site(crossing: Crossing, drawn: Opening | Stair) -> Hashable:
    """A stair has two ends, and an exit may lie on a doorway and on the outline behind it."""
    return drawn.id, crossing.floor, crossing.portal.passage.kind


def _opening_time(drawn: Opening | Stair) -> float:
    return 0.0 if drawn.is_open(0.0) else drawn.opens_at or 0.0


def _tolls(crossing: Crossing, width: float) -> list[float]:
    """From its first side and from its second."""
    toll = _ANY_TOLL + SQUEEZE_TOLL * (width < _USUAL_GAP)
    if crossing.portal.passage.kind == "gap":
        toll += _TIGHT_TOLL * max(_COMFORTABLE - width, 0.0) / (_COMFORTABLE - _USUAL_GAP)
    if any(map(_opening_time, crossing.objects)):
        toll += _WAITING_TOLL
    tolls = [toll, toll]
    for each in crossing.objects:
        if isinstance(way := getattr(each, "one_way", None), tuple):
            tolls[int(crossing.portal.across @ way > 0)] = math.inf
    return tolls

"""The choice of a way out (appendix A). People decide one by one, so that only the back of a queue leaves it."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, inlined, kernel, single, wide
from evac_studio.kernels.heap import Heap, entry, item_of, pop, push
from evac_studio.simulation.crowd.people import MOVING, People
from evac_studio.simulation.routing.graph.itineraries import Itineraries
from evac_studio.simulation.routing.perspective.equations import worthwhile_below
from evac_studio.simulation.routing.perspective.foresight import (
    NOTHING,
    Building,
    Choosers,
    Prospect,
    Rules,
    discarded,
    estimate,
    go_on,
    set_out,
)
from evac_studio.simulation.routing.perspective.queues import book, is_on_route
from evac_studio.space.fields import UNREACHED


@bundle
class Search(NamedTuple):
    """Work space. By target: the best way to it so far as a `Prospect`, and the target before it on that way."""

    prospects: Floats
    previous: Indices
    touched: Indices
    heap: Heap
    route: Indices


class Choices(NamedTuple):
    """By row: whether somebody has `found` a way and has `changed` it, and what was worst about their former one."""

    thresholds: Floats
    found: Flags
    changed: Flags
    worst: Indices
    passage: Indices


_TOTAL = Prospect._fields.index("total")


@inlined
def _stored(search: Search, target: int) -> Prospect:
    kept = search.prospects[target]
    return Prospect(
        kept[0], kept[1], kept[2], kept[3], kept[4], kept[5], kept[6], kept[7], kept[8], kept[9], kept[10], kept[11]
    )


@inlined
def _offer(search: Search, found: Prospect, previous: int, target: int, size: int, touched: int) -> tuple[int, int]:
    if found.total < search.prospects[target, _TOTAL] and size < len(search.heap):
        if search.prospects[target, _TOTAL] == math.inf:
            search.touched[touched], touched = target, touched + 1
        for index, value in enumerate(found):
            search.prospects[target, index] = value
        search.previous[target] = previous
        size = push(search.heap, size, entry(single(found.total), target))
    return size, touched


@kernel
def best_way(
    building: Building,
    rules: Rules,
    people: People,
    choosers: Choosers,
    row: int,
    own: int,
    limit: float,
    search: Search,
) -> int:
    """Equation A4, by A* over the passages. `own` is the present target, and no total reaches `limit`.

    The way is left in `search.route`. Returns its length, or 0 if there is none.
    """
    graph, rest = building.graph, choosers.rest[choosers.group[row]]
    home, size, touched, last = building.legs.spots.room[choosers.persons[row]], 0, 0, -1
    for target in range(graph.first_target[home], graph.first_target[home + 1]):
        found = set_out(building, rules, people, choosers, row, wide(target), target == own)
        size, touched = _offer(search, found, -1, target, size, touched)
    while size > 0 and last < 0:
        least, size = pop(search.heap, size)
        passage = item_of(least)
        before, room = _stored(search, passage), graph.beyond[passage]
        if before.total >= limit:
            break
        if least != entry(single(before.total), passage):
            continue
        last = passage if room < 0 else -1
        for target in range(graph.first_target[room], graph.first_target[room + 1] if room >= 0 else 0):
            turns_back = graph.vertex[target] == graph.vertex[passage] or graph.beyond[target] == home
            if rest[target] < UNREACHED and not turns_back:
                found = go_on(
                    building, rules, people, choosers, row, before, wide(passage), wide(target), target == own
                )
                size, touched = _offer(search, found, passage, target, size, touched)
    for target in search.touched[:touched]:
        search.prospects[target, _TOTAL] = math.inf
    return _trace_back(search, last)


@inlined
def _trace_back(search: Search, last: int) -> int:
    length, target = 0, last
    while target >= 0 and length <= len(search.route):
        length, target = length + 1, search.previous[target]
    length, target = length if length <= len(search.route) else 0, last
    for index in range(length - 1, -1, -1):
        search.route[index], target = target, search.previous[target]
    return length


@kernel
def choose(
    order: Indices,
    building: Building,
    rules: Rules,
    people: People,
    choosers: Choosers,
    plans: Itineraries,
    search: Search,
    choices: Choices,
) -> None:
    """Equation A5. A new way is written to `plans`, and is in the queues of those who choose later."""
    graph, legs, queues = building.graph, building.legs, building.queues
    for listed in order:
        row, person = wide(listed), wide(choosers.persons[listed])
        body, counted, route = wide(people.body[person]), wide(people.state[person] == MOVING), plans.route[person]
        book(queues, graph, legs, plans, body, person, -counted)
        present, own = discarded(NOTHING, -1), wide(-1)
        if (
            is_on_route(graph, legs, plans, person)
            and choosers.rest[choosers.group[row], route[plans.length[person] - 1]] == 0.0
        ):
            own = wide(route[0])
            mind_hidden_crowds(building, rules, choosers, row, own)
            present = estimate(building, rules, people, choosers, row, route[: plans.length[person]], own >= 0)
        length = best_way(
            building,
            rules,
            people,
            choosers,
            row,
            own,
            worthwhile_below(present.total, choices.thresholds[row]),
            search,
        )
        for index in range(length):
            route[index] = search.route[index]
        plans.length[person] = length if length else plans.length[person]
        choices.found[row], choices.changed[row] = length > 0 or present.total < math.inf, length > 0
        choices.worst[row], choices.passage[row] = wide(present.worst), wide(present.passage)
        book(queues, graph, legs, plans, body, person, counted)


@kernel
def mind_hidden_crowds(building: Building, rules: Rules, choosers: Choosers, row: int, own: int) -> None:
    """Else whole queues would set off past the flames, from both sides, for exits that only look empty."""
    slot = own - building.graph.first_target[building.graph.before[own]]
    if rules.additions and choosers.walk[row, slot] < math.inf and choosers.hidden[row, slot] == 0.0:
        choosers.hidden[row, :] = 0.0

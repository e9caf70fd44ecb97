"""Predicted congestion, and replanning against it: equations 2 to 10 and Algorithm 1 of Chen and others (2019)."""

import math
from typing import NamedTuple

from evac_studio.kernels.bundles import bundle
from evac_studio.kernels.compiler import Flags, Floats, Indices, Singles, inlined, kernel, wide
from evac_studio.simulation.crowd.people import People
from evac_studio.simulation.routing.graph.itineraries import RELUCTANCE, Ground, Itineraries, adopt
from evac_studio.simulation.routing.graph.legs import (
    Traffic,
    distance_to,
    edge_time,
    landing,
    passes,
    write_route,
)
from evac_studio.space.fields import UNREACHED

# The paper counts time in frames.
FRAMES_PER_SECOND = 30.0
# Arrivals are predicted for this many slots of this many seconds.
SLOTS, SLOT = 240, 0.25
# Queues are counted in bins of the time that people need unhindered: bin k begins at (k / _BINS_PER_ROOT)² seconds.
BINS, _BINS_PER_ROOT = 96, 4.0
# However slowly people walk on an edge, each delays those behind by at most this many headways.
MOST_HEADWAYS = 1.5


class Judgement(NamedTuple):
    """The model's parameters: λ, N, Δ, and ours."""

    largest_weight: float
    full_crowd: float
    window: float
    queues: bool
    threshold: float
    least_share: float


@bundle
class Forecast(NamedTuple):
    """One row a vertex: the `queue` by bin, and when it has `served` all bins before each.

    The paper's vertices are the rooms where ways meet, and the exits. For each target, `junction` is the one that it
    leads into, or -1; that is the row of `arrivals`, which are by slot.
    """

    traffic: Traffic
    junction: Indices
    headway: Floats
    arrivals: Singles
    queue: Singles
    served: Singles


class Estimate(NamedTuple):
    """Of one route, in seconds: equation 2, the time that its queues allow, and the unhindered walk.

    `worst` is the vertex whose queue decides the time, or -1.
    """

    weighted: float
    queued: float
    free: float
    worst: int


@inlined
def spread(seconds: float) -> float:
    """Equation 6: the standard deviation of an arrival that is so far off, in seconds."""
    return math.log(FRAMES_PER_SECOND * seconds + 1.0) / (3.0 * FRAMES_PER_SECOND)


@inlined
def _add_arrival(arrivals: Singles, seconds: float, persons: float) -> None:
    """Equation 5, slot by slot. The spread never reaches beyond the neighbouring slots."""
    slot = math.floor(seconds / SLOT)
    if slot < SLOTS - 1:
        scale = 1.0 / max(math.sqrt(2.0) * spread(seconds), 1e-9)
        early = 0.5 * math.erfc((seconds - slot * SLOT) * scale) if slot else 0.0
        late = 0.5 * math.erfc(((slot + 1) * SLOT - seconds) * scale)
        arrivals[max(slot - 1, 0)] += persons * early
        arrivals[slot] += persons * (1.0 - early - late)
        arrivals[slot + 1] += persons * late


@kernel
def crowd_at(arrivals: Singles, seconds: float, window: float) -> float:
    """Equation 7: the people expected at a junction within `window` of a moment."""
    low, high = max(seconds - window, 0.0) / SLOT, min((seconds + window) / SLOT, SLOTS)
    crowd = 0.0
    for slot in range(math.floor(min(low, SLOTS)), math.ceil(high)):
        crowd += arrivals[slot] * (min(high, slot + 1.0) - max(low, slot))
    return max(crowd, 0.0)


@kernel
def weight(judgement: Judgement, crowd: float) -> float:
    """Equation 8, with its exponent held to 1."""
    return float(judgement.largest_weight ** min(crowd / judgement.full_crowd, 1.0))


@inlined
def _bin(seconds: float) -> float:
    return min(_BINS_PER_ROOT * math.sqrt(seconds), BINS - 1e-3)


@inlined
def _serve(forecast: Forecast, vertex: int) -> None:
    """A vertex passes people in their order of arrival, one each `headway`."""
    done = 0.0
    for index in range(BINS):
        if forecast.queue[vertex, index] > 0.5:
            arrival = ((index + 0.5) / _BINS_PER_ROOT) ** 2
            done = max(done, arrival) + forecast.queue[vertex, index] * forecast.headway[vertex]
        forecast.served[vertex, index + 1] = done


@inlined
def _turn_at(forecast: Forecast, vertex: int, seconds: float) -> float:
    """When a vertex passes somebody who could be there in so many seconds."""
    index = math.floor(_bin(seconds))
    before, after = forecast.served[vertex, index], forecast.served[vertex, index + 1]
    return max(before + (_bin(seconds) - index) * (after - before), seconds)


@inlined
def _book(ground: Ground, forecast: Forecast, people: People, person: int, route: Indices, persons: float) -> None:
    """Enter somebody's arrivals along a route, or with -1 take them out again."""
    graph, spot, speed = ground.graph, wide(person), people.free_speed[person]
    expected, free = 0.0, 0.0
    for target in route:
        length = distance_to(ground.legs, people.body[person], target, spot)
        if length >= UNREACHED:
            return
        expected, free = expected + edge_time(forecast.traffic, target, length, speed), free + length / speed
        if forecast.junction[target] >= 0:
            _add_arrival(forecast.arrivals[forecast.junction[target]], expected, persons)
        forecast.queue[graph.vertex[target], math.floor(_bin(free))] += persons
        spot = landing(ground.legs, target)


@kernel
def predict(persons: Indices, ground: Ground, people: People, plans: Itineraries, forecast: Forecast) -> None:
    """Fill an empty forecast from everybody's route."""
    for person in persons:
        if _is_on_route(ground, plans, person):
            _book(ground, forecast, people, wide(person), plans.route[person, : plans.length[person]], 1.0)
    for vertex in range(len(forecast.headway)):
        _serve(forecast, vertex)


@inlined
def _is_on_route(ground: Ground, plans: Itineraries, person: int) -> bool:
    return bool(ground.legs.spots.room[person] == ground.graph.before[plans.target[person]])


@kernel
def estimate(
    ground: Ground, judgement: Judgement, forecast: Forecast, people: People, person: int, here: float, route: Indices
) -> Estimate:
    """Equations 2 to 4. `here` is the weight of the junction that somebody stands in."""
    graph, spot, speed = ground.graph, wide(person), people.free_speed[person]
    first, rest, queued, free, worst, junction = 0.0, 0.0, 0.0, 0.0, -1, -1
    for target in route:
        length = distance_to(ground.legs, people.body[person], target, spot)
        if length >= UNREACHED:
            return Estimate(UNREACHED, UNREACHED, UNREACHED, wide(-1))
        seconds = edge_time(forecast.traffic, target, length, speed)
        free += length / speed
        queued, turn = queued + length / speed, _turn_at(forecast, graph.vertex[target], free)
        if turn > queued + SLOT:
            worst = graph.vertex[target]
        queued = max(queued, turn)
        if judgement.queues:
            seconds = min(seconds, max(MOST_HEADWAYS * (queued - free) + free - first - rest, length / speed))
        if junction < 0:
            first, junction = first + seconds, forecast.junction[target]
        else:
            rest += seconds
        spot = landing(ground.legs, target)
    ahead = weight(judgement, crowd_at(forecast.arrivals[junction], here * first, judgement.window))
    return Estimate(here * first + ahead * rest, queued, free, wide(worst))


@inlined
def cost(judgement: Judgement, found: Estimate) -> float:
    """No route is quicker than its queues allow."""
    return max(found.weighted, found.queued) if judgement.queues else found.weighted


@kernel
def weight_here(ground: Ground, judgement: Judgement, forecast: Forecast, person: int) -> float:
    """ω of the junction that somebody is in, if any."""
    graph, room = ground.graph, ground.legs.spots.room[person]
    is_entered = graph.first_entry[room + 1] > graph.first_entry[room]
    junction = forecast.junction[graph.entries[graph.first_entry[room]]] if is_entered else -1
    return weight(judgement, crowd_at(forecast.arrivals[junction], 0.0, judgement.window)) if junction >= 0 else 1.0


class Choices(NamedTuple):
    """`onward` has a row for each group. `extra` is filled with each person's added walk, or NaN if they stay."""

    group: Indices
    onward: Indices
    exits: Flags
    route: Indices
    extra: Floats


@kernel
def replan(
    persons: Indices,
    ground: Ground,
    judgement: Judgement,
    forecast: Forecast,
    people: People,
    plans: Itineraries,
    choices: Choices,
    commit: bool,
) -> None:
    """Algorithm 1, one person after another. With `commit`, each change is in the forecast of those who follow."""
    for index in range(len(persons)):
        person, group, best = wide(persons[index]), choices.group[index], -1
        choices.extra[index] = math.nan
        if _is_on_route(ground, plans, person):
            best = _better_target(ground, judgement, forecast, people, plans, choices, index, person)
        if commit and best >= 0:
            length = write_route(ground.graph, choices.onward[group], best, choices.route)
            _change(ground, forecast, people, plans, person, choices.route[:length])


@inlined
def _better_target(
    ground: Ground,
    judgement: Judgement,
    forecast: Forecast,
    people: People,
    plans: Itineraries,
    choices: Choices,
    index: int,
    person: int,
) -> int:
    """The target whose route beats the present one by most, and by enough; else -1."""
    graph, group, own = ground.graph, choices.group[index], plans.route[person, : plans.length[person]]
    here = weight_here(ground, judgement, forecast, person)
    present = estimate(ground, judgement, forecast, people, person, here, own)
    staying = cost(judgement, present)
    # A power with a whole exponent would need a runtime routine that numba does not link.
    margin = max(judgement.threshold, judgement.least_share * staying) * math.exp(
        plans.turns[person] * math.log(RELUCTANCE)
    )
    if staying - present.free <= margin and not plans.detour[person]:
        return -1
    # Another way to the same jam gains nothing.
    jam = present.worst if judgement.queues else -1
    best, least, room = -1, staying - margin, graph.before[own[0]]
    for target in range(graph.first_target[room], graph.first_target[room + 1]):
        route = choices.route[: write_route(graph, choices.onward[group], target, choices.route)]
        if len(route) and choices.exits[group, graph.vertex[route[-1]]] and not passes(graph, route, jam):
            other = estimate(ground, judgement, forecast, people, person, here, route)
            if cost(judgement, other) < least:
                best, least, choices.extra[index] = target, cost(judgement, other), other.free - present.free
    return best


@inlined
def _change(
    ground: Ground, forecast: Forecast, people: People, plans: Itineraries, person: int, route: Indices
) -> None:
    old = plans.route[person, : plans.length[person]]
    _book(ground, forecast, people, person, old, -1.0)
    _book(ground, forecast, people, person, route, 1.0)
    for target in old:
        _serve(forecast, wide(ground.graph.vertex[target]))
    for target in route:
        _serve(forecast, wide(ground.graph.vertex[target]))
    adopt(ground, people, plans, person, route)

"""How people keep away from flames, whatever the models."""

from evac_studio.kernels.compiler import Floats, Indices, Singles, inlined, kernel
from evac_studio.simulation.crowd.people import TRAPPED, People
from evac_studio.space.fields import UNREACHED, ascent, unit_vector

# No route comes nearer to the flames than this, in metres.
FLAME_MARGIN = 0.4
# People turn away from flames nearer than the first distance, and do nothing but flee within the second.
_SHY_DISTANCE, _FLEE_DISTANCE = 0.7, 0.3
_BRINK = 0.65
# Routes pass nearer to flames than people like to. Whoever has been kept back for this many seconds dares them.
HESITATION, _BESIDE_FLAMES = 10.0, 1.5
# Whoever is still too near them for any route after this many seconds is cornered.
_CORNERED = 30.0


@inlined
def _dares(person: int, people: People, at_bay: Floats, distance: float) -> bool:
    on_route = people.way[person] >= 0 and (people.direction[person, 0] != 0.0 or people.direction[person, 1] != 0.0)
    return on_route and at_bay[person] >= HESITATION and distance >= FLAME_MARGIN


@kernel
def keep_off_flames(
    persons: Indices, people: People, at_bay: Floats, links: Indices, flame_distance: Singles, tick: float
) -> None:
    """Bend directions away from near flames. Those with no way out retreat from them as far as they can."""
    for person in persons:
        cell = people.cell[person]
        if cell < 0:
            continue
        at_bay[person] = at_bay[person] + tick if flame_distance[cell] < _BESIDE_FLAMES else 0.0
        if flame_distance[cell] >= UNREACHED or _dares(person, people, at_bay, flame_distance[cell]):
            continue
        east, north = people.direction[person, 0], people.direction[person, 1]
        if east == 0.0 and north == 0.0 and at_bay[person] >= _CORNERED and flame_distance[cell] < FLAME_MARGIN:
            people.state[person] = TRAPPED
        urge = min((_SHY_DISTANCE - flame_distance[cell]) / (_SHY_DISTANCE - _FLEE_DISTANCE), 1.0)
        retreats = people.state[person] == TRAPPED and not people.on_errand[person]
        if east == 0.0 and north == 0.0 and (retreats or urge > 0.0):
            urge = 1.0
        if urge > 0.0:
            away_x, away_y = ascent(links[people.body[person]], flame_distance, cell)
            push = urge * (urge - min(east * away_x + north * away_y, 0.0))
            east, north = unit_vector(east + push * away_x, north + push * away_y)
            people.direction[person, 0], people.direction[person, 1] = east, north
            people.pace[person] = max(people.pace[person], urge)


@kernel
def resist_flames(
    persons: Indices, people: People, at_bay: Floats, links: Indices, flame_distance: Singles, velocity: Floats
) -> None:
    """Nobody lets a crowd push them the last step into the flames."""
    for person in persons:
        cell = people.cell[person]
        if cell >= 0 and flame_distance[cell] < _BRINK and not _dares(person, people, at_bay, flame_distance[cell]):
            away_x, away_y = ascent(links, flame_distance, cell)
            toward = min(velocity[person, 0] * away_x + velocity[person, 1] * away_y, 0.0)
            velocity[person, 0] -= toward * away_x
            velocity[person, 1] -= toward * away_y

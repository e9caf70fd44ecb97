"""What a fire would block at once: the flights of one stairway, over all its storeys."""

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components

from evac_studio.scenario.building import Stair
from evac_studio.scenario.landings import landings
from evac_studio.scenario.scenario import Scenario
from evac_studio.space.geometry.layout import LANDING_TOLERANCE


def stairways(scenario: Scenario) -> dict[str, set[str]]:
    """The ids of the flights of each, under that of its first. Ramps and escalators count too.

    Flights belong together if they share a landing, or if one lies above the other.
    """
    stairs = scenario.stairs
    plans = np.array([shapely.MultiPoint(stair.vertices()).convex_hull for stair in stairs], dtype=object)
    heights = [[scenario.floor(end.floor).elevation for end in stair.ends] for stair in stairs]
    is_above = np.array(list(map(min, heights)))[:, None] >= np.array(list(map(max, heights)))
    upper, lower = shapely.STRtree(plans).query(plans, "intersects")
    shared, areas = shapely.area(shapely.intersection(plans[upper], plans[lower])), shapely.area(plans)
    joined = np.zeros_like(is_above)
    joined[upper, lower] = is_above[upper, lower] & (shared > 0.5 * np.maximum(areas[upper], areas[lower]))
    for floor in landings(scenario).values():
        for area in floor.areas:
            own = [_ends_on(stair, floor.id, shapely.Polygon(area.polygon)) for stair in stairs]
            joined |= np.outer(own, own)
    flights: dict[int, list[str]] = {}
    for stair, group in zip(stairs, connected_components(joined, directed=False)[1].tolist(), strict=True):
        flights.setdefault(group, []).append(stair.id)
    return {names[0]: set(names) for names in flights.values()}


def _ends_on(stair: Stair, floor: str, area: shapely.Polygon) -> bool:
    middles = (shapely.LineString(end.line).centroid for end in stair.ends if end.floor == floor)
    return any(area.dwithin(middle, LANDING_TOLERANCE) for middle in middles)


def with_flights_shut(scenario: Scenario, names: set[str]) -> Scenario:
    stairs = [each.changed(opens_at=None, closes_at=0.0) if each.id in names else each for each in scenario.stairs]
    return scenario.changed(stairs=stairs)

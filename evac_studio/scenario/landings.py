"""Landings are floors to the scenario and the engine, but no storeys to the user."""

from collections import Counter

import shapely

from evac_studio.scenario.building import Floor
from evac_studio.scenario.scenario import Scenario

# In m².
_LARGEST_LANDING = 40.0


def landings(scenario: Scenario) -> dict[str, Floor]:
    """The floors that are nothing but small areas, each between two flights."""
    flights = Counter(end.floor for stair in scenario.stairs for end in stair.ends)
    return {
        floor.id: floor
        for floor in scenario.floors
        if flights[floor.id] >= 2
        and floor.areas
        and not (floor.walls or floor.exits or floor.crowds or floor.underlay or floor.line_underlay)
        and all(shapely.Polygon(area.polygon).area <= _LARGEST_LANDING for area in floor.areas)
    }

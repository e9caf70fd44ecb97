"""For those who choose by time: what flights and slow zones cost, as the metres of level floor that take as long."""

import numpy as np
import shapely

from evac_studio.kernels.compiler import Flags, Singles
from evac_studio.scenario.crowd import USUAL_SPEED
from evac_studio.scenario.parts.nearest import Nearest
from evac_studio.scenario.scenario import Scenario
from evac_studio.simulation.crowd.population import Roster
from evac_studio.simulation.smoke.avoidance import SmokeCosts, cell_costs
from evac_studio.space.barriers import BEYOND, SURFACE
from evac_studio.space.fields import Marcher
from evac_studio.space.geometry.heights import stair_shares
from evac_studio.space.rasters.raster import centres
from evac_studio.space.terrain import Terrain


def goes_by_time(roster: Roster, scenario: Scenario) -> Flags:
    return roster.values(lambda crowd: (crowd.routing or scenario.model.routing) == Nearest(by="time"), bool)


def flight_tolls(terrain: Terrain) -> Singles:
    """By segment, for entering a flight at an adult's usual speeds. An escalator is no quicker than the level."""
    layout, role = terrain.layout, terrain.barriers.role
    tolls = np.zeros(len(role), dtype=np.float32)
    for segment in np.flatnonzero(role[:, BEYOND] > role[:, SURFACE]).tolist():
        flight = layout.flights[role[segment, BEYOND] - len(layout.floors)]
        run, is_up = (
            float(np.linalg.norm(flight.run)),
            (flight.rise > 0) == (flight.floors[0] == role[segment, SURFACE]),
        )
        share = stair_shares(abs(flight.rise) / run)[int(is_up)]
        if flight.stair.belt_speed:
            share = abs(flight.stair.belt_speed) / USUAL_SPEED + flight.stair.walk_share * share
        tolls[segment] = np.hypot(run, flight.rise) * max(1 / share - 1, 0.0)
    return tolls


def slow_zones(terrain: Terrain) -> SmokeCosts | None:
    """None without any. A fast zone is worth no detour."""
    layout, raster = terrain.layout, terrain.raster
    factor = np.ones(len(raster.surface), dtype=np.float32)
    for index, floor in enumerate(layout.scenario.floors):
        for zone in (zone for zone in floor.zones if zone.speed_factor != 1):
            cells = np.flatnonzero(raster.surface == index).astype(np.int32)
            inside = shapely.contains_xy(shapely.Polygon(layout.local(zone.polygon)), centres(raster, cells))
            factor[cells[inside]] *= zone.speed_factor
    return cell_costs(terrain, Marcher(raster), np.maximum(1 / factor - 1, 0, dtype=np.float32))


def together(zones: SmokeCosts, smoke: SmokeCosts | None) -> SmokeCosts:
    return SmokeCosts(zones.surcharge + smoke.surcharge, np.minimum(zones.steady, smoke.steady)) if smoke else zones

"""The sky, the ground and the building with its doors and exits."""

import numpy as np
import shapely

from evac_studio.render.layers.canvas import Brush, clear
from evac_studio.render.memo import Watch
from evac_studio.render.palette import Theme
from evac_studio.render.scene import building, meshes
from evac_studio.render.scene.building import FloorMeshes
from evac_studio.render.scene.camera import Lens
from evac_studio.render.scene.flights import flight_mesh
from evac_studio.render.scene.lifts import shafts_mesh
from evac_studio.render.scene.meshes import Mesh
from evac_studio.render.scene.openings import Opening, opening_mesh
from evac_studio.render.scene.storeys import Arrangement
from evac_studio.results.storeys import landings
from evac_studio.scenario.travel import only_direction
from evac_studio.simulation.frames import LineState
from evac_studio.space.geometry.layout import Layout


def _mesh_brush() -> Brush:
    return Brush("mesh", a_position=3, a_colour=4)


class BuildingLayer:
    def __init__(self) -> None:
        self._solid, self._shadows, self._openings = _mesh_brush(), _mesh_brush(), _mesh_brush()
        self._arrangement, self._states = Watch(), Watch()
        self._floors: dict[object, FloorMeshes] = {}
        self._opening_meshes: dict[object, Mesh] = {}
        self._flights: dict[object, Mesh] = {}

    def update(
        self,
        arrangement: Arrangement,
        openings: list[Opening],
        states: list[LineState],
        wall_height: float,
        theme: Theme,
    ) -> bool:
        """Returns whether anything changed."""
        if self._arrangement.changed(arrangement, wall_height, theme):
            self._load_building(arrangement, wall_height, theme)
        changed = self._states.changed(arrangement, wall_height, theme, tuple(states))
        if changed:
            self._load_openings(arrangement, list(zip(openings, states, strict=True)), wall_height, theme)
        return changed

    def draw(self, lens: Lens, theme: Theme) -> None:
        clear(theme.background)
        self._solid.draw(lens, blend=False, write=True)
        self._openings.draw(lens, blend=False, write=True)
        self._shadows.draw(lens)

    def _load_building(self, arrangement: Arrangement, wall_height: float, theme: Theme) -> None:
        """An edit changes one floor, and a tower repeats one, so meshes are kept by what they are made from."""
        layout, known, self._floors = arrangement.layout, self._floors, {}
        solid, shadows = [*self._flight_meshes(arrangement, theme), shafts_mesh(arrangement, wall_height)], []
        grounded = arrangement.shown_storeys[: None if arrangement.mode == "side_by_side" else 1]
        platforms, lowest = landings(layout), {surface for storey in grounded for surface in storey.surfaces}
        for index in arrangement.shown_floors:
            key = (_fingerprint(layout, index), index in platforms, wall_height, theme)
            made = self._floors.get(key) or known.get(key)
            made = made or building.floor_meshes(layout, index, wall_height, theme, is_landing=index in platforms)
            self._floors[key] = made
            shift = arrangement.on_floor((0, 0), index)[0]
            solid.append(meshes.moved(made.solid, shift))
            shadows.append(meshes.moved(made.shadows, shift))
            if index in lowest - platforms:
                shadows.append(meshes.moved(made.ground, shift))
        self._solid.load(meshes.joined(solid))
        self._shadows.load(meshes.joined(shadows))

    def _flight_meshes(self, arrangement: Arrangement, theme: Theme) -> list[Mesh]:
        layout, known, self._flights = arrangement.layout, self._flights, {}
        placed = []
        for surface, flight in enumerate(layout.flights, len(layout.floors)):
            if arrangement.shown[surface]:
                way = only_direction(flight.stair, flight.rise)
                key = (flight.corners.tobytes(), round(flight.rise, 3), flight.stair.kind, way, theme)
                made = self._flights.get(key, known.get(key))
                self._flights[key] = made = flight_mesh(flight, theme) if made is None else made
                placed.append(meshes.moved(made, arrangement.place((0, 0, flight.elevations[0]), surface)))
        return placed

    def _load_openings(
        self, arrangement: Arrangement, openings: list[tuple[Opening, LineState]], wall_height: float, theme: Theme
    ) -> None:
        known, self._opening_meshes = self._opening_meshes, {}
        placed = []
        for opening, state in openings:
            if arrangement.shown[opening.floor]:
                key = (opening.line.tobytes(), opening.kind, opening.leads_out, state, wall_height, theme)
                made = self._opening_meshes.get(key, known.get(key))
                made = opening_mesh(opening, state, wall_height, theme) if made is None else made
                self._opening_meshes[key] = made
                placed.append(meshes.moved(made, arrangement.on_floor((0, 0), opening.floor)[0]))
        self._openings.load(meshes.joined(placed))


def _fingerprint(layout: Layout, index: int) -> object:
    shape = layout.floors[index]
    outlines = [shape.slab, shape.walls.solid, *shape.obstacles, *shape.walls.openings.values()]
    outlines += [flight.footprint.normalize() for flight in layout.flights if index in flight.floors]
    outlines += [building.under_stairs(layout, index), building.lift_wells(layout, index)]
    heights = tuple(each.height for each in shape.floor.obstacles)
    ways_out = np.array(building.ways_out(layout, index)).tobytes()
    drawn = (shape.floor.windows, shape.floor.sensors, shape.floor.zones, shape.floor.refuges)
    fittings = (drawn, layout.origin.tobytes()) if any(drawn) else ()
    return b"".join(shapely.to_wkb(outlines)), heights, ways_out, fittings

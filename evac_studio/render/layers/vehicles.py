"""What carries people: lift cars, wheelchairs and beds."""

from evac_studio.render.layers.canvas import Brush
from evac_studio.render.scene import meshes
from evac_studio.render.scene.aids import aids_mesh
from evac_studio.render.scene.building import FULL_WALL, LOW_WALL
from evac_studio.render.scene.lifts import cars_mesh
from evac_studio.render.scene.shots import Scene


class VehicleLayer:
    def __init__(self) -> None:
        self._brush = Brush("mesh", a_position=3, a_colour=4)

    def draw(self, scene: Scene) -> None:
        wall_height = LOW_WALL if scene.shot.settings.low_walls else FULL_WALL
        cars = cars_mesh(scene.arrangement, scene.shot.moment.frame, wall_height)
        self._brush.load(meshes.joined([cars, aids_mesh(scene.figures)]))
        self._brush.draw(scene.lens, blend=False, write=True)

"""Writes small IFC models of prisms, whose true plans are known."""

import math
from itertools import pairwise

import numpy as np
import shapely
from ifcopenshell.api import context, feature, geometry, project, root, unit

from tests.plans import box

RISE = 3.0


def _straight(x, y, east, north, count, width=1.2):
    step, side = 0.28 * np.array([east, north]), width * np.array([-north, east])
    starts = (np.array([x, y]) + index * step for index in range(count))
    return [[start, start + step, start + step + side, start + side] for start in starts]


def _fan(x, y, inner, outer, first, last, count):
    rays = [np.array([math.cos(angle), math.sin(angle)]) for angle in np.radians(np.linspace(first, last, count + 1))]
    return [np.add([x, y], [inner * one, outer * one, outer * other, inner * other]) for one, other in pairwise(rays)]


# The treads of each, from the lowest. They lie in a room of 8 by 8 m.
STAIRS = {
    "straight": _straight(2, 2, 1, 0, 16),
    "L": [*_straight(2, 2, 1, 0, 7), box(3.96, 2, 5.16, 3.2), *_straight(5.16, 3.2, 0, 1, 8)],
    "U": [*_straight(2, 2, 1, 0, 7), box(3.96, 2, 5.16, 4.6), *_straight(3.96, 4.6, -1, 0, 8)],
    "winding": [*_straight(2, 2, 1, 0, 5), *_fan(3.4, 3.3, 0.1, 1.3, -90, 90, 6), *_straight(3.4, 4.6, -1, 0, 5)],
    "spiral": _fan(4, 4, 0.15, 1.3, 0, 330, 15),
}


class Modeller:
    """Everything is turned by some degrees about the origin."""

    def __init__(self, prefix=None, degrees=0.0):
        self.file, self._unit = project.create_file("IFC4"), 1000 if prefix else 1
        angle = math.radians(degrees)
        self._matrix = np.eye(4)
        self._matrix[:2, :2] = [[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]]
        root.create_entity(self.file, "IfcProject")
        unit.assign_unit(self.file, [unit.add_si_unit(self.file, "LENGTHUNIT", prefix)])
        model = context.add_context(self.file, "Model")
        self._body = context.add_context(self.file, "Model", "Body", "MODEL_VIEW", parent=model)

    def add(self, kind, name, *prisms, elevation=0.0):
        """A prism is an outline, its bottom and its top."""
        product = root.create_entity(self.file, kind, name=name)
        matrix = self._matrix.copy()
        matrix[2, 3] = elevation
        geometry.edit_object_placement(self.file, product, matrix)
        if prisms:
            solids = [self._solid(*each) for each in prisms]
            shape = self.file.createIfcShapeRepresentation(self._body, "Body", "SweptSolid", solids)
            geometry.assign_representation(self.file, product, shape)
        return product

    def _solid(self, outline, bottom, top):
        file, scale = self.file, self._unit
        points = [file.createIfcCartesianPoint([float(scale * x), float(scale * y)]) for x, y in outline]
        profile = file.createIfcArbitraryClosedProfileDef("AREA", None, file.createIfcPolyline([*points, points[0]]))
        place = file.createIfcAxis2Placement3D(file.createIfcCartesianPoint([0.0, 0.0, float(scale * bottom)]))
        up = file.createIfcDirection([0.0, 0.0, 1.0])
        return file.createIfcExtrudedAreaSolid(profile, place, up, float(scale * (top - bottom)))

    def add_profile(self, kind, name, *profiles):
        """A profile is an outline in x and z, and the y from which and to which it reaches."""
        product = self.add(kind, name, *((outline, -north, -south) for outline, south, north in profiles))
        upright = np.array([(1, 0, 0, 0), (0, 0, -1, 0), (0, 1, 0, 0), (0, 0, 0, 1)])
        geometry.edit_object_placement(self.file, product, self._matrix @ upright)
        return product

    def cut(self, host, prism, filling=None, name=""):
        void = self.add("IfcOpeningElement", "", prism)
        feature.add_feature(self.file, void, host)
        if filling:
            feature.add_filling(self.file, void, self.add(filling, name, prism))

    def house(self, stair="straight", storeys=2, bays=1):
        """A hall with the stair, and a row of offices. Each storey has a tall window and a door in the outer wall."""
        east = 8 + 5 * bays
        for storey in range(storeys):
            z, top = storey * RISE, storey * RISE + 2.8
            self.add("IfcBuildingStorey", f"Storey {storey}", elevation=z - 0.1)
            slab = self.add("IfcSlab", "slab", (box(-0.3, -0.3, east + 0.3, 8.3), z - 0.2, z))
            if storey and stair:
                self._stair(STAIRS[stair], slab, z - RISE)
            south = self.add("IfcWall", "south", (box(-0.3, -0.3, east + 0.3, 0), z, top))
            self.cut(south, (box(6, -0.4, 7.2, 0.1), z, z + 2.2), "IfcDoor", "front")
            self.cut(south, (box(9, -0.4, 11, 0.1), z, z + 2.4), "IfcWindow")
            for outline in (box(-0.3, 8, east + 0.3, 8.3), box(-0.3, 0, 0, 8), box(east, 0, east + 0.3, 8)):
                self.add("IfcWall", "outer", (outline, z, top))
            self.add("IfcSpace", f"{storey}.0 Hall", (box(0, 0, 8, 8), z, top))
            for x in range(8, east, 5):
                partition = self.add("IfcWall", "partition", (box(x, 0, x + 0.12, 8), z, top))
                self.cut(partition, (box(x - 0.1, 6, x + 0.22, 7), z, z + 2.05), "IfcDoor", "office")
                self.add("IfcColumn", "column", (box(x + 2, 4, x + 2.3, 4.3), z, top))
                self.add("IfcSpace", f"{storey}.{x} Office", (box(x + 0.12, 0, x + 5, 8), z, top))
        self.add("IfcSlab", "roof", (box(-0.3, -0.3, east + 0.3, 8.3), storeys * RISE - 0.2, storeys * RISE))
        return self

    def _stair(self, treads, slab, foot):
        tops = foot + RISE * np.arange(1, len(treads) + 1) / (len(treads) + 1)
        self.add("IfcStair", "stair", *((each, top - 0.15, top) for each, top in zip(treads, tops, strict=True)))
        well = shapely.union_all([shapely.Polygon(each).buffer(1e-4, join_style="mitre") for each in treads[3:]])
        self.cut(slab, (well.simplify(0.01).exterior.coords[:-1], foot + RISE - 0.3, foot + RISE + 0.1))

    def write(self, path):
        self.file.write(path, format=".ifc")
        return path

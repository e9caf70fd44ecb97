"""Small DXF and GeoJSON files, written by the tests that need them."""

import json
import math

import ezdxf
import numpy as np
import shapely

from tests.formats.importing import imported

WALL, DOOR = {"layer": "Walls"}, {"layer": "Doors"}


class Sketch:
    """A drawing in metres."""

    def __init__(self, path, version="R2010"):
        self.path, self.document = path, ezdxf.new(version)
        self.space = self.document.modelspace()

    def lines(self, *points, layer=WALL):
        for index in range(len(points) - 1):
            self.space.add_line(points[index], points[index + 1], layer)

    def box(self, west, south, east, north, layer=WALL):
        self.lines((west, south), (east, south), (east, north), (west, north), (west, south), layer=layer)

    def swing(self, hinge, shut, layer=DOOR):
        self.space.add_arc(hinge, 1, shut, shut + 90, dxfattribs=layer)
        opened = math.radians(shut + 90)
        self.lines(hinge, np.add(hinge, (math.cos(opened), math.sin(opened))), layer=layer)

    def saved(self, **options):
        self.document.saveas(self.path, **options)
        return self.path

    def imported(self):
        return imported(self.saved())


def middles(openings):
    return sorted(np.mean(each.line, axis=0).round(1).tolist() for each in openings)


def written(tmp_path, name, content):
    (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content), encoding="utf-8")
    return tmp_path / name


def feature(shape, **properties):
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(shape)}


def collection(*features, **keys):
    return {"type": "FeatureCollection", "features": features, **keys}

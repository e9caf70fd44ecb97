"""Well-known text: polygons are floor, lines are walls and points are people."""

import re
from collections.abc import Iterator

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, Role, as_name
from evac_studio.formats.readers.coordinates import to_metres
from evac_studio.phrases import all_of

# The layer and the role of shapes that say nothing more about themselves, by their dimension.
PLAIN_LAYERS: tuple[tuple[str, Role], ...] = (("points", "crowd"), ("lines", "wall"), ("polygons", "floor"))

_MOST_NESTED = 20
_SEPARATORS = " \t\r\n,;\"'"


def read(text: str, drawing: Drawing) -> None:
    for shape in parse(text):
        drawing.layer(*PLAIN_LAYERS[shapely.get_dimensions(shape)]).add(shape)
    # PostGIS writes 0 or -1 for no system.
    systems = set(re.findall(r"^[^#\n]*?SRID=([1-9]\d*)", text, re.IGNORECASE | re.MULTILINE))
    if len(systems) > 1:
        raise InputError(f"it mixes the coordinate systems {all_of(sorted(systems))}. Export it in one of them.")
    to_metres(drawing, "".join(systems))


def parse(text: str) -> list[BaseGeometry]:
    """The single shapes in one geometry, or in several after each other."""
    text = re.sub(r"SRID=-?\d+;|^\s*#.*$", "", text, flags=re.IGNORECASE | re.MULTILINE)
    shapes: list[BaseGeometry] = []
    for geometry in _geometries(text):
        try:
            shapes += single_shapes(_geometry(geometry.strip(_SEPARATORS)))
        except (shapely.errors.ShapelyError, NotImplementedError) as error:
            cause = as_name(error).removeprefix("ParseException: ")
            raise InputError(f"broken WKT: {cause}. It should read like POLYGON ((0 0, 4 0, 4 3, 0 0)).") from None
    return shapes


def _geometry(text: str) -> BaseGeometry:
    """Reading that closes open rings keeps silent about other faults, so those are read again for their cause."""
    with np.errstate(invalid="ignore", over="ignore"):
        return shapely.from_wkt(text, on_invalid="fix") or shapely.from_wkt(text)


def _geometries(text: str) -> Iterator[str]:
    depth = start = 0
    for bracket in re.finditer(r"[()]|\bEMPTY\b", text, re.IGNORECASE):
        depth += {"(": 1, ")": -1}.get(bracket[0], 0)
        if depth > _MOST_NESTED:
            raise InputError("the WKT is nested too deeply to be a plan. Export it again.")
        if depth == 0:
            yield text[start : bracket.end()]
            start = bracket.end()
    if depth > 0:
        raise InputError("the WKT ends too early: a closing bracket is missing. Copy or export it again.")
    if text[start:].strip(_SEPARATORS):
        yield text[start:]


def single_shapes(geometry: BaseGeometry) -> list[BaseGeometry]:
    if hasattr(geometry, "geoms"):
        return [shape for part in geometry.geoms for shape in single_shapes(part)]
    return [] if geometry.is_empty else [shapely.force_2d(geometry)]

"""Coordinate reference systems: whatever a file states or implies, as metres on the ground."""

import re
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, as_name

_WGS84 = "EPSG:4326"
# No plan in metres is this small, and in degrees it is over 10 km.
_WIDEST_IN_DEGREES = 0.5
# Such files are in metres by custom. Only a larger one is tested for being in a smaller unit.
_SURELY_METRES = 1000.0
# A survey grid is true to this share, and is kept. A world map such as Web Mercator is not.
_TRUE_TO_SCALE = 0.005
# The origin is a multiple of this many degrees, so that storeys in separate files get the same one.
_ORIGIN_STEP = 0.25
_REMEDY = "Export it again with an EPSG code, such as 4326 for longitude and latitude."


def to_metres(drawing: Drawing, stated: str = "") -> None:
    """Sets the drawing's scale, and projects it if need be. `stated` names its system, as in `EPSG:2263`."""
    points = shapely.get_coordinates([shape for layer in drawing.layers.values() for shape in layer.shapes])
    if not len(points) or not (np.abs(points) < 1e15).all():
        return
    middle, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max()
    system = _system(stated) if stated else None
    if system and not system.is_geographic:
        unit = system.axis_info[0].unit_conversion_factor
        if _distortion(system, middle, unit) > _TRUE_TO_SCALE:
            _project(drawing, system, middle)
        else:
            drawing.stated_scale, drawing.scale_is_sure = unit, True
            drawing.notes.append(f"The coordinates are those of {system.name}, in metres.")
    elif (np.abs(points) <= (180, 90)).all() and size <= _WIDEST_IN_DEGREES:
        _project(drawing, system or _system(_WGS84), middle)
    else:
        drawing.scale_is_sure = bool(size < _SURELY_METRES)
        if system:
            drawing.warnings.append(
                "The file says longitude and latitude, but its coordinates are no building's in degrees. "
                "They were read as lengths: check one that you know."
            )


def _system(stated: str) -> Any:
    import pyproj

    # PROJ would also take a file's name, or guess from a part of a system's.
    code = re.search(r"(?:\b(EPSG|ESRI)\b.*?|^)(\d+)$", stated.strip(), re.IGNORECASE)
    name = f"{code[1] or 'EPSG'}:{code[2]}" if code else _WGS84 if re.search(r"(CRS|WGS)[: ]?84h?$", stated) else ""
    try:
        system = pyproj.CRS.from_user_input(name.upper().replace("EPSG:900913", "EPSG:3857"))
    except pyproj.exceptions.CRSError:
        raise InputError(f"its coordinate system '{as_name(stated)}' is unknown. {_REMEDY}") from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"its coordinate system, {system.name}, is not that of a map. {_REMEDY}")
    return system


def _transformed(source: Any, target: Any, points: NDArray[np.float64]) -> NDArray[np.float64]:
    import pyproj

    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
        return np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist(), errcheck=True))
    except pyproj.exceptions.ProjError:
        raise InputError(f"its coordinates lie nowhere on the earth in {source.name}. {_REMEDY}") from None


def _distortion(system: Any, place: NDArray[np.float64], unit: float) -> float:
    """By what share a metre on the map differs from one on the ground."""
    import pyproj

    corner = _transformed(system, _WGS84, place + np.array([[1, 0], [0, 0], [0, 1]]) / unit)
    return float(np.abs(np.subtract(pyproj.Geod(ellps="WGS84").line_lengths(*corner.T), 1)).max())


def _project(drawing: Drawing, system: Any, middle: NDArray[np.float64]) -> None:
    longitude, latitude = np.round(_transformed(system, _WGS84, middle[None])[0] / _ORIGIN_STEP) * _ORIGIN_STEP + 0.0
    local = f"+proj=tmerc +lon_0={longitude} +lat_0={latitude} +datum=WGS84 +units=m"
    shapes = [shape for layer in drawing.layers.values() for shape in layer.shapes]
    projected = iter(shapely.transform(shapes, lambda points: _transformed(system, local, points)))
    for layer in drawing.layers.values():
        layer.shapes = [next(projected) for _ in layer.shapes]
    drawing.stated_scale, drawing.scale_is_sure = 1.0, True
    drawing.notes.append(
        f"Coordinates in {system.name} became metres east and north of longitude {longitude:g}°, "
        f"latitude {latitude:g}°."
    )

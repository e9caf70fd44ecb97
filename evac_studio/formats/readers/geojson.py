"""GeoJSON, in metres or in longitude and latitude. A feature's properties may say what it is."""

import re
from collections.abc import Iterator
from typing import Any

import shapely
import shapely.geometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, Layer, as_name
from evac_studio.formats.readers.degrees import project_if_degrees
from evac_studio.formats.readers.wkt import PLAIN_LAYERS, single_shapes
from evac_studio.formats.vocabulary import role_by_name
from evac_studio.scenario.json_text import parse_json

_KIND_KEYS = ("role", "layer", "type", "kind", "category", "class", "indoor", "feature_type", "name")
_LEVEL_KEYS = ("level", "floor", "storey")
_COUNT_KEYS = ("count", "number", "people", "occupants")


def read(text: str, drawing: Drawing) -> None:
    data = parse_json(text)
    _require_geojson(data)
    features = list(_features(data))
    levels = sorted({_level(properties) for _, properties in features} - {""}, key=_from_the_ground)
    for number, (geometry, properties) in enumerate(features, 1):
        if geometry is None:
            drawing.skipped["features without geometry"] += 1
            continue
        for shape in _shapes(geometry, number):
            level = _level(properties) if len(levels) > 1 else ""
            layer = _layer(drawing, shape, properties, level)
            layer.hidden = bool(level) and level != levels[0]
            layer.add(shape, _settings(properties))
    if len(levels) > 1:
        drawing.notes.append(
            f"The file holds {len(levels)} levels. Level {levels[0]} is proposed; import one at a time."
        )
    project_if_degrees(drawing, web_mercator=bool(re.search(r"\b(3857|900913)\b", str(data.get("crs", "")))))


def _require_geojson(data: Any) -> None:
    keys = data.keys() if isinstance(data, dict) else set()
    if "floors" in keys:
        raise InputError("this is a scenario already. Open it; there is no need to import it.")
    if "distributions" in keys or "exits" in keys:
        raise InputError("this is half of a JuPedSim scenario. Import the zip that holds both it and its .wkt file.")
    if "type" not in keys:
        raise InputError("this JSON is no GeoJSON: it has no 'type'. Export it again as GeoJSON.")


def _features(data: dict[str, Any]) -> Iterator[tuple[Any, dict[str, Any]]]:
    features = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError("features: expected a list of features. Export it again as GeoJSON.")
    for feature in features:
        given = feature.get("properties")
        properties = {key.lower(): value for key, value in given.items()} if isinstance(given, dict) else {}
        yield (feature if "coordinates" in feature or "geometries" in feature else feature.get("geometry")), properties


def _shapes(geometry: Any, number: int) -> list[shapely.Geometry]:
    try:
        return single_shapes(shapely.geometry.shape(geometry))
    except (shapely.errors.ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"feature {number} has a broken geometry ({as_name(error)}). Mend or remove it.") from None


def _level(properties: dict[str, Any]) -> str:
    given = (properties.get(key) for key in _LEVEL_KEYS)
    return next((as_name(value) for value in given if type(value) in (int, float, str)), "")


def _from_the_ground(level: str) -> tuple[bool, bool, int, str]:
    return level.startswith("-"), level != "0", len(level), level


def _layer(drawing: Drawing, shape: shapely.Geometry, properties: dict[str, Any], level: str) -> Layer:
    name, role = PLAIN_LAYERS[shapely.get_dimensions(shape)]
    kinds = {key: as_name(properties[key]) for key in _KIND_KEYS if isinstance(properties.get(key), str)}
    # A room's name, such as "Kitchen" or "Stair 2", is no reason to leave it out.
    telling = (
        kind for key, kind in kinds.items() if role_by_name(kind) not in (None, "ignore" if key != "layer" else None)
    )
    if kind := next(telling, ""):
        name, role = kind, role_by_name(kind) or role
    elif kind := next((kind for key, kind in kinds.items() if key != "name"), ""):
        name = f"{kind} ({name})"
    return drawing.layer(f"level {level}: {name}" if level else name, role)


def _settings(properties: dict[str, Any]) -> dict[str, Any]:
    settings: dict[str, Any] = {}
    if name := as_name(properties.get("id") or properties.get("name") or ""):
        settings["id"] = name
    # Many GIS programs keep all properties as text.
    given = (str(properties.get(key)).strip() for key in _COUNT_KEYS)
    if counts := [text for text in given if re.fullmatch(r"-?\d{1,18}", text)]:
        settings["count"] = int(counts[0])
    return settings

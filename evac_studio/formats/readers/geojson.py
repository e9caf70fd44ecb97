"""GeoJSON, in metres or in map coordinates. A feature's properties may say what it is."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import shapely
import shapely.geometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import Drawing, Keys, Role, as_name
from evac_studio.formats.layer_names import HEAD_COUNT_KEYS, is_room, is_route, role_by_name
from evac_studio.formats.readers import indoor_maps
from evac_studio.formats.readers.coordinates import to_metres
from evac_studio.formats.readers.features import Feature, Use
from evac_studio.formats.readers.wkt import PLAIN_LAYERS, single_shapes
from evac_studio.phrases import first_of
from evac_studio.scenario.json_text import parse_json

_KIND_KEYS = ("role", "layer", "type", "kind", "category", "class", "indoor", "feature_type", "name")
_LEVEL_KEYS = ("level", "floor", "storey", "level_id")
_MOST_LISTED = 20

Uses = Callable[[Feature, int], list[Use]]


def read(texts: list[str], drawing: Drawing) -> None:
    """Several texts are the files of one map."""
    documents = [_document(text) for text in texts]
    features = [feature for data in documents for feature in _features(data)]
    uses, levels = _convention(features, drawing)
    names = sorted({level for own in levels for level in own}, key=_from_the_ground)
    for feature, own in zip(features, levels, strict=True):
        drawing.skipped["features without geometry"] += not feature.shapes
        for level in own if own and len(names) > 1 else [""]:
            _add(drawing, feature, uses, level)
    indoor_maps.fit_outlines(drawing)
    if len(names) > 1:
        drawing.levels = names
        drawing.choose_level(names[0])
    if unused := sorted({key for feature in features for key in feature.unused()}):
        drawing.notes.append(f"Properties that were not used: {', '.join(first_of(unused, _MOST_LISTED))}")
    to_metres(drawing, _stated_system(documents[0].get("crs")))


def _document(text: str) -> dict[str, Any]:
    data = parse_json(text)
    keys = data.keys() if isinstance(data, dict) else set()
    if "floors" in keys:
        raise InputError("this is a scenario already. Open it; there is no need to import it.")
    if "distributions" in keys or "exits" in keys:
        raise InputError("this is half of a JuPedSim scenario. Import the zip that holds both it and its .wkt file.")
    if "type" not in keys:
        raise InputError("this JSON is no GeoJSON: it has no 'type'. Export it again as GeoJSON.")
    return dict(data)


def _stated_system(crs: Any) -> str:
    given = crs.get("properties") if isinstance(crs, dict) else crs
    if isinstance(given, dict):
        given = given.get("name") or given.get("code") or given.get("href")
    return str(given or "")


def _features(data: dict[str, Any]) -> Iterator[Feature]:
    features = data.get("features") if data["type"] == "FeatureCollection" else [data]
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError("features: expected a list of features. Export it again as GeoJSON.")
    for number, feature in enumerate(features, 1):
        given = feature.get("properties")
        properties = {key.lower(): value for key, value in given.items()} if isinstance(given, dict) else {}
        # Some converters keep OpenStreetMap's tags one level down.
        if isinstance(properties.get("tags"), dict):
            properties |= properties.pop("tags")
        geometry = feature if "coordinates" in feature or "geometries" in feature else feature.get("geometry")
        kind = feature.get("feature_type") or properties.get("feature_type") or ""
        yield Feature(number, _shapes(geometry, number), properties, as_name(kind), as_name(feature.get("id", "")))


def _shapes(geometry: Any, number: int) -> list[shapely.Geometry]:
    try:
        return [] if geometry is None else single_shapes(shapely.geometry.shape(geometry))
    except (shapely.errors.ShapelyError, ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
        raise InputError(f"feature {number} has a broken geometry ({as_name(error)}). Mend or remove it.") from None


def _convention(features: list[Feature], drawing: Drawing) -> tuple[Uses, list[list[str]]]:
    """How the file says what a feature is, and the levels of each."""
    if indoor_maps.is_imdf(features):
        drawing.notes.append("Read as IMDF. Stairs and lifts are rooms here, and join no levels.")
        if not {"unit", "opening", "level"} <= {feature.kind for feature in features}:
            drawing.warnings.append("This IMDF lacks its units, openings or levels. Import the zip of all its files.")
        return indoor_maps.imdf_uses, indoor_maps.imdf_levels(features)
    if indoor_maps.is_osm(features):
        drawing.notes.append(
            "Read as OpenStreetMap indoor tagging. Stairs and lifts are rooms here, and join no levels."
        )
        return _osm_uses, [indoor_maps.osm_levels(feature) for feature in features]
    return _plain_uses, [[level] if (level := feature.take(*_LEVEL_KEYS)) else [] for feature in features]


def _osm_uses(feature: Feature, dimension: int) -> list[Use]:
    """An engineer may have added exits and crowds to a map."""
    return (_plain_uses if role_by_name(feature.peek("role")) else indoor_maps.osm_uses)(feature, dimension)


def _from_the_ground(level: str) -> tuple[bool, float, str]:
    try:
        height = float(level)
    except ValueError:
        return False, -1.0 if level.lower() in ("g", "gf", "eg", "ground", "ground floor") else math.inf, level
    return height < 0, abs(height), level


def _plain_uses(feature: Feature, dimension: int) -> list[Use]:
    name, role = PLAIN_LAYERS[dimension]
    for key in _KIND_KEYS:
        if told := _role_told(key, feature.peek(key), dimension):
            kind = feature.take(key)
            if told == "floor" and dimension == 2 and key != "name" and is_room(kind):
                return [Use(kind, told), Use(f"walls of {kind}", "wall", as_outline=True)]
            return [Use(kind, told)]
    if dimension < 2 and (feature.peek("entrance") or feature.peek("door")):
        return indoor_maps.osm_uses(feature, dimension)
    if kind := feature.take(*_KIND_KEYS[:-1]):
        # A point that says it is something else is no person, unless it has a head count.
        is_thing = dimension == 0 and not any(map(feature.peek, HEAD_COUNT_KEYS))
        return [Use(f"{kind} ({name})", "ignore" if is_thing else role)]
    return [Use(name, role)]


def _role_told(key: str, text: str, dimension: int) -> Role | None:
    role = role_by_name(text)
    if dimension == 0:
        # People have all sorts of names.
        return None if key == "name" and role not in ("exit", "door") else role
    if key in ("role", "layer"):
        return role
    if dimension == 1:
        # A line stays a wall unless it is plainly none: "North wall" is no north arrow.
        return None if role == "ignore" and not is_route(text) else role
    # Neither "Kitchen" nor "Exit hall" is a reason to leave a room out.
    last_word = text.rstrip("0123456789 -_").rpartition(" ")[2]
    return None if role == "ignore" or (role in ("exit", "door") and role_by_name(last_word) != role) else role


def _add(drawing: Drawing, feature: Feature, uses: Uses, level: str) -> None:
    for dimension in range(3):
        if not (shapes := [shape for shape in feature.shapes if shapely.get_dimensions(shape) == dimension]):
            continue
        own = uses(feature, dimension)
        if dimension == 2 and own[0].role == "floor" and any(map(feature.peek, HEAD_COUNT_KEYS)):
            own = [*own, Use("occupants", "crowd")]
        for use in own:
            layer = drawing.layer(f"level {level}: {use.layer}" if level else use.layer, use.role)
            layer.level, keys = level, _settings(drawing, feature, use.role)
            if "count" in keys and dimension < shapely.get_dimensions(feature.shapes).max():
                drawing.skipped["points and lines that share a head count with an area"] += len(shapes)
            elif use.as_outline and dimension == 2:
                layer.shapes += [shapely.LineString(ring) for ring in shapely.get_rings(shapes)]
            elif "count" in keys and len(shapes) > 1:
                # One count is for all the parts together.
                layer.add(shapely.geometrycollections(shapes), keys)
            else:
                for shape in shapes:
                    layer.add(shape, keys)


def _settings(drawing: Drawing, feature: Feature, role: Role) -> Keys:
    keys: Keys = {}
    if role in ("exit", "crowd"):
        keys["id"] = feature.take("id", "name") or None
    if role in ("exit", "door") and not shapely.get_dimensions(feature.shapes).any():
        keys["width"] = feature.width()
    if role == "crowd":
        keys["count"] = feature.head_count(*HEAD_COUNT_KEYS)
        if (
            keys["count"] is None
            and shapely.get_dimensions(feature.shapes).all()
            and feature.peek("number").isdecimal()
        ):
            keys["count"] = feature.head_count("number")
            drawing.warnings.append("'number' was read as a head count. If it is a room's number, add a 'count'.")
    return {key: value for key, value in keys.items() if value is not None}

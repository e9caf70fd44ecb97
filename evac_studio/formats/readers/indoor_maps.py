"""What the features of indoor maps are: OpenStreetMap's Simple Indoor Tagging, and IMDF."""

import re

import shapely

from evac_studio.formats.drawing import Drawing, Layer
from evac_studio.formats.readers.features import Feature, Use
from evac_studio.formats.readers.wkt import single_shapes

_ROOM = [Use("rooms", "floor"), Use("walls of rooms", "wall", as_outline=True)]
_OPEN_AREA = [Use("corridors and areas", "floor")]
_DOOR = [Use("doors", "door")]
_MOST_LEVELS = 200
# So much of a level may lie between its rooms.
_WALLS_SHARE = 0.15
LEVEL_OUTLINES, BUILDING_OUTLINES = "outlines of levels", "outlines of buildings"

_OSM_KEYS = ("indoor", "entrance", "@id", "osm_id", "building", "highway")
_OSM_KINDS = ("building", "building:part", "highway", "railway", "amenity", "shop", "emergency")
_IMDF_KINDS = ("unit", "opening", "level", "fixture", "footprint", "venue", "amenity", "anchor")
_IMDF_OPEN = ("walkway", "unenclosedarea", "ramp", "steps", "movingwalkway", "platform")
_IMDF_SOLID = ("column", "wall", "brick", "concrete", "drywall", "glass", "wood", "structure", "shaft", "vegetation")


def is_osm(features: list[Feature]) -> bool:
    """A file that gives roles of its own may have such a key as well."""
    has_tags = any(feature.peek(key) for feature in features for key in _OSM_KEYS)
    has_indoor = any(feature.peek("indoor") in ("room", "area", "corridor") for feature in features)
    has_roles = any(feature.peek("role") for feature in features)
    return has_indoor or (has_tags and not has_roles and any(feature.peek("@id") for feature in features))


def osm_uses(feature: Feature, dimension: int) -> list[Use]:
    """Only `indoor=room` has walls. An entrance is a door, which is an exit if it leads outside."""
    indoor = feature.take("indoor")
    if dimension < 2:
        entrance = feature.take("entrance", "exit") not in ("", "no")
        # door=no is a doorway without a leaf.
        if (feature.take("door") or indoor == "door" or entrance) and not feature.peek("highway"):
            return [*_DOOR, Use("entrances", "exit")] if entrance else _DOOR
    if dimension == 2 and indoor == "room":
        return _ROOM
    if dimension == 2 and indoor in ("area", "corridor"):
        return _OPEN_AREA
    if dimension == 2 and indoor == "column":
        return [Use("columns", "obstacle")]
    if dimension and (indoor in ("wall", "room") or feature.take("barrier")):
        # A closed wall round a hall is a polygon too. A thin one is found to be solid from its outline.
        return [Use("walls", "wall", as_outline=True)]
    if dimension == 2 and (indoor == "level" or feature.take("building", "building:part")):
        return [Use(LEVEL_OUTLINES if indoor == "level" else BUILDING_OUTLINES, "floor")]
    kind = next((key for key in _OSM_KINDS if feature.take(key)), "other features")
    return [Use(kind, "ignore")]


def osm_levels(feature: Feature) -> list[str]:
    """From values such as `1`, `0;1` and `-1-2`, with those of `repeat_on`."""
    levels = []
    for part in f"{feature.take('level')};{feature.take('repeat_on')}".replace(" ", "").split(";"):
        if span := re.fullmatch(r"(-?\d{1,4})-(-?\d{1,4})", part):
            low, high = sorted(map(int, span.groups()))
            levels += [str(level) for level in range(low, min(high + 1, low + _MOST_LEVELS))]
        elif part:
            levels.append(part)
    return list(dict.fromkeys(levels))[:_MOST_LEVELS]


def is_imdf(features: list[Feature]) -> bool:
    return any(
        feature.kind in _IMDF_KINDS and (feature.peek("level_id") or feature.peek("ordinal")) for feature in features
    )


def imdf_uses(feature: Feature, dimension: int) -> list[Use]:
    category = feature.take("category")
    if feature.kind == "unit" and dimension == 2:
        if category == "opentobelow":
            return [Use("voids", "obstacle")]
        if category in _IMDF_SOLID:
            return [Use("columns and solid units", "obstacle")]
        return _OPEN_AREA if category in _IMDF_OPEN else _ROOM
    if feature.kind == "opening":
        return [Use("openings for vehicles", "ignore")] if category in ("automobile", "bicycle") else _DOOR
    if feature.kind in ("fixture", "kiosk") and dimension == 2:
        return [Use("columns and solid units" if category == "wall" else "fixtures", "obstacle")]
    if feature.kind == "level" and dimension == 2:
        return [Use(LEVEL_OUTLINES, "floor")]
    return [Use(feature.kind or "other features", "ignore")]


def fit_outlines(drawing: Drawing) -> None:
    """A building's outline is floor only where nothing else is mapped, and a level's keeps the voids of its rooms."""
    floors = [layer for layer in drawing.layers.values() if layer.role == "floor"]
    for layer in floors:
        others = [other for other in floors if other is not layer and layer.level in ("", other.level)]
        if layer.name.endswith(BUILDING_OUTLINES) and others:
            layer.role = "ignore"
        elif layer.name.endswith(LEVEL_OUTLINES):
            _keep_voids(layer, [other for other in others if not other.name.endswith(BUILDING_OUTLINES)])


def _keep_voids(outlines: Layer, rooms: list[Layer]) -> None:
    polygons = [shape for layer in rooms for shape in layer.shapes if isinstance(shape, shapely.Polygon)]
    if not polygons or not (abs(shapely.get_coordinates(polygons + outlines.shapes)) < 1e15).all():
        return
    shells = shapely.union_all(shapely.make_valid(shapely.polygons(shapely.get_exterior_ring(polygons))))
    level = shapely.union_all(shapely.make_valid(outlines.shapes))
    outlines.shapes = single_shapes(level - (shells - shapely.union_all(shapely.make_valid(polygons))))
    if (level - shells).area > _WALLS_SHARE * level.area:
        outlines.warning = (
            f"No room or corridor is mapped on {(level - shells).area / level.area:.0%} of the level. "
            "That part became open floor: add the walls that stand there."
        )


def imdf_levels(features: list[Feature]) -> list[list[str]]:
    """For each feature, its level's ordinal, which is 0 at the ground; or the level's id, if that is all there is."""
    ordinals = {feature.id: feature.take("ordinal") for feature in features if feature.kind == "level"}
    ids = (feature.id if feature.kind == "level" else feature.take("level_id") for feature in features)
    return [[ordinals.get(level) or level] if level else [] for level in ids]

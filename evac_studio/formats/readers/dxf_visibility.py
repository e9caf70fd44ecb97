"""How a CAD program shows DXF entities: clipped by their block's boundary, or dashed."""

import re
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf.xclip import XClip
from shapely.geometry.base import BaseGeometry

from evac_studio.formats.readers.wkt import single_shapes

# For line types that the file uses without defining them.
_DASHED_NAME = re.compile(
    r"dash|hidden|center|phantom|dot|divide|border|iso(?!01)\d\dw|verdeckt|strich|mitte|cache|axes|trazo", re.IGNORECASE
)
_ELEMENT_LENGTH, _ELEMENT_KIND = 49, 74


class Clip(NamedTuple):
    """An XCLIP boundary in the drawing's coordinates. An inverted one hides what is inside."""

    region: BaseGeometry
    is_inverted: bool


def clip_of(insert: Any, matrix: np.ndarray) -> list[Clip]:
    """The boundary of a block reference, if it has one. `matrix` places the block."""
    if not insert.has_extension_dict or not (clip := XClip(insert)).is_clipping_enabled:
        return []
    boundary = clip.get_block_clipping_path()
    ring = np.array([(point.x, point.y) for point in boundary.inner_polygon()]).reshape(-1, 2)
    ring = ring @ matrix[:2, :2] + matrix[3, :2]
    if len(ring) < 3 or not (np.abs(ring) < 1e15).all():
        return []
    region = shapely.make_valid(shapely.Polygon(ring), method="structure")
    shapely.prepare(region)
    return [Clip(region, boundary.is_inverted_clip)]


def clipped(shape: BaseGeometry, clips: tuple[Clip, ...]) -> list[BaseGeometry]:
    """The parts of a shape that show."""
    if not clips:
        return [shape]
    dimension = shapely.get_dimensions(shape)
    for region, is_inverted in clips:
        if is_inverted and region.intersects(shape):
            shape = shape - region
        elif not is_inverted and not region.covers(shape):
            shape = shape & region
    return [part for part in single_shapes(shape) if shapely.get_dimensions(part) == dimension]


def is_dashed(document: Any, linetype: str) -> bool:
    """Whether its pattern has gaps. Those that hold a symbol, as in a fence or in insulation, do not count."""
    tags = document.linetypes.get(linetype).pattern_tags.tags if linetype in document.linetypes else ()
    elements = [tag.value for tag in tags if tag.code == _ELEMENT_LENGTH]
    if not elements:
        return bool(_DASHED_NAME.search(linetype))
    return min(elements) < 0 and not any(tag.value for tag in tags if tag.code == _ELEMENT_KIND)

"""A GeoJSON feature's properties: which of them were used, and the head counts and widths that they give."""

import re
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError
from evac_studio.formats.drawing import UNITS, Role, as_name

_WIDTH = re.compile(r"(\d*[.,]?\d+)\s*(m|cm|mm|in|ft)?")
# In metres. Anything else is a slip of the unit.
_DOOR_WIDTH = (0.3, 20.0)


class Use(NamedTuple):
    """A layer that a feature goes to. With `as_outline`, only the rings of its polygons go there."""

    layer: str
    role: Role
    as_outline: bool = False


@dataclass
class Feature:
    """`number` counts from 1, and the keys of `properties` are in lower case. IMDF gives `kind` and `id`."""

    number: int
    shapes: list[BaseGeometry]
    properties: dict[str, Any]
    kind: str = ""
    id: str = ""
    used: set[str] = field(default_factory=set)

    def peek(self, key: str) -> str:
        """A property as text, without counting it as used. Of labels in several languages, the first."""
        value = self.properties.get(key)
        if isinstance(value, dict):
            value = next(iter(value.values()), None)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        return as_name(value) if type(value) in (int, float, str) else ""

    def take(self, *keys: str) -> str:
        """The first of the properties that has a value."""
        key = next((key for key in keys if self.peek(key)), "")
        self.used.add(key)
        return self.peek(key)

    def unused(self) -> set[str]:
        return {as_name(key) for key, value in self.properties.items() if value not in (None, "")} - self.used

    def head_count(self, *keys: str) -> int | None:
        # Many GIS programs keep all properties as text.
        if not (text := self.take(*keys)):
            return None
        if not (whole := re.fullmatch(r"(\d{1,18})([.,]0{1,2})?", text)):
            raise InputError(f"feature {self.number} has the head count '{text}'. Give a whole number, such as 30.")
        return int(whole[1])

    def width(self) -> float | None:
        """In metres, unless the text names another unit."""
        for key in ("door:width", "width"):
            if given := _WIDTH.fullmatch(self.peek(key)):
                metres = float(given[1].replace(",", ".")) * UNITS[given[2] or "m"]
                if _DOOR_WIDTH[0] <= metres <= _DOOR_WIDTH[1]:
                    self.used.add(key)
                    return metres
        return None

"""Lengths, angles and coordinates that are typed while drawing."""

import math
import re

from evac_studio.errors import InputError
from evac_studio.gui.editor.model.outlines import tidy
from evac_studio.gui.editor.model.snapping import bearing, towards
from evac_studio.gui.toolkit.numbers import parse_number
from evac_studio.scenario.limits import MAX_COORDINATE
from evac_studio.scenario.shapes import Point

FIRST_CHARACTERS = "0123456789.,-+@<"
FORMS = "length 4.5 · length<angle 4.5<30 · size 6x4 · point 2;3 · step @2;3"


def typed_point(text: str, anchor: Point | None, pointer: Point) -> Point:
    """The point that `text` means, in one of the `FORMS`. What it leaves open is taken from the pointer."""
    point = _point(text.strip().lower(), anchor, pointer)
    if max(map(abs, point)) > MAX_COORDINATE:
        raise InputError("That point is too far away. Type a smaller number.")
    return point


def _point(text: str, anchor: Point | None, pointer: Point) -> Point:
    is_size = bool(re.search("[x*]", text))
    pair = None if "<" in text else _pair(text.removeprefix("@"))
    if pair and not is_size and not text.startswith("@"):
        return tidy(pair)
    if anchor is None:
        raise InputError("Click the first point, or type it as x;y.")
    if pair and is_size:
        pair = (math.copysign(pair[0], pointer[0] - anchor[0]), math.copysign(pair[1], pointer[1] - anchor[1]))
    if pair:
        return tidy((anchor[0] + pair[0], anchor[1] + pair[1]))
    length, has_angle, angle = text.removeprefix("@").partition("<")
    return towards(
        anchor,
        parse_number(length) if length.strip() else math.dist(anchor, pointer),
        parse_number(angle) if has_angle else bearing(anchor, pointer),
    )


def _pair(text: str) -> Point | None:
    """A lone comma is a decimal comma. It parts two numbers only before a space or a sign, or beside a point."""
    parts = re.split(r"\s*[;x*]\s*|,?\s+|,(?=-)", text.strip())
    if len(parts) == 1 and "." in text and "," in text:
        parts = text.split(",")
    if len(parts) > 2:
        raise InputError(f"Type one or two numbers: {FORMS}")
    return (parse_number(parts[0]), parse_number(parts[1])) if len(parts) == 2 else None

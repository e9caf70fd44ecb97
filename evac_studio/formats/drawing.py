"""What every importable file is read into, before anything is made of it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from shapely.geometry.base import BaseGeometry

from evac_studio.errors import InputError

Role = Literal["wall", "door", "obstacle", "floor", "exit", "crowd", "ignore"]
ROLES: tuple[Role, ...] = get_args(Role)

# Metres per unit.
UNITS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}

MAX_DRAWN_VERTICES = 3_000_000

# An object's keys and values, as in a scenario file.
Keys = dict[str, Any]
# Gets what is being done, and the share that is finished. It may raise in order to cancel.
Progress = Callable[[str, float], object]


def no_progress(text: str, share: float) -> None:
    """The progress report of a caller who wants none."""


@dataclass
class Layer:
    """`shapes` are points, lines, and polygons for whatever is filled. `role` is set where the file leaves no doubt.

    `settings` holds scenario keys, such as a crowd's `count`, by the index of the shape that they belong to.
    `warning` is for whoever uses the layer.
    """

    name: str
    shapes: list[BaseGeometry] = field(default_factory=list)
    role: Role | None = None
    hidden: bool = False
    block: str = ""
    settings: dict[int, dict[str, Any]] = field(default_factory=dict)
    level: str = ""
    warning: str = ""

    def add(self, shape: BaseGeometry, settings: dict[str, Any] | None = None) -> None:
        if settings:
            self.settings[len(self.shapes)] = settings
        self.shapes.append(shape)


@dataclass
class Drawing:
    """`stated_scale` is the file's own claim, in metres per unit, and `scale_is_sure` says that it needs no test.

    `warnings` are the notes that may mean a wrong result. `levels` names the storeys of a file that holds several,
    and `level` the one that is taken.
    """

    name: str
    layers: dict[str, Layer] = field(default_factory=dict)
    stated_scale: float | None = None
    scale_is_sure: bool = False
    skipped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    run: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    levels: list[str] = field(default_factory=list)
    level: str = ""

    def layer(self, name: str, role: Role | None = None) -> Layer:
        """The layer of that name, which is made if it is new."""
        if name not in self.layers:
            self.layers[name] = Layer(name, role=role)
        return self.layers[name]

    def choose_level(self, level: str) -> None:
        """Hides the layers of all other levels. Exits that name no level are at the ground."""
        if level not in self.levels:
            known = f"Choose from: {', '.join(self.levels)}." if self.levels else "It holds one storey only."
            raise InputError(f"The file has no level '{level}'. {known}")
        for layer in self.layers.values():
            own = layer.level or (self.levels[0] if layer.role in ("exit", "door") else level)
            layer.hidden = own != level
        self.level = level

    def at_level(self, level: str) -> "Drawing":
        """A copy with that level chosen, for when another thread may still read this one."""
        copy = replace(self, layers={name: replace(layer) for name, layer in self.layers.items()})
        copy.choose_level(level)
        return copy


def as_name(text: object, fallback: str = "") -> str:
    """Any text, made fit to be a name or an id."""
    return " ".join("".join(each if each.isprintable() else " " for each in str(text)).split())[:120] or fallback


def skipped_lines(skipped: Counter[str]) -> list[str]:
    return [f"{what[0].upper()}{what[1:]}: {count:,}" for what, count in skipped.most_common() if count]
